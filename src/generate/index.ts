import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import { repair } from './repair.ts'
import { convertTables, type ConversionOptions } from './tables/convert.ts'
import { readDdl } from './tables/ddl/read.ts'

export type { ConversionOptions }
export { generateSdk, type SdkOptions } from '../codegen/sdk/generate.ts'

/**
 * Makes a doctype for each table in some PostgreSQL DDL, such as the output of `pg_dump`.
 * It needs no database, and writes no files.
 *
 * @example
 * const ddl = 'create table customers (id serial primary key, full_name text not null)'
 * const [customers] = convertSchema(ddl, { useCamelCase: true })
 */
export function convertSchema(ddl: string, options: ConversionOptions = {}): DoctypeMeta[] {
  const { tables } = readDdl(ddl)
  return repair(convertTables(tables, options)).doctypes
}
