import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import { repair } from './repair.ts'
import { convertTables, type ConversionOptions } from './tables/convert.ts'
import { readDdl } from './tables/ddl.ts'

export type { ConversionOptions }
export { generateSdk, type SdkOptions } from '../codegen/sdk/generate.ts'

/**
 * The doctypes of the tables in some PostgreSQL DDL, such as the output of `pg_dump`.
 *
 * @example convertSchema('create table customers (id serial primary key, name text not null)', { useCamelCase: true })
 */
export function convertSchema(ddl: string, options: ConversionOptions = {}): DoctypeMeta[] {
  return repair(convertTables(readDdl(ddl).tables, options)).doctypes
}
