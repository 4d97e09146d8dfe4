import { required } from '../../../runtime/schema/assert.ts'
import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import type { UniqueNames } from '../unique-names.ts'
import type { SourceTable } from './source.ts'

/** A table that is being converted. Each step of the conversion adds to `doctype`. */
export interface Conversion {
  table: SourceTable
  doctype: DoctypeMeta & { slug: string }
  /** The fields, by the names of their columns. */
  fields: Map<string, FieldMeta>
  /** Hands out the names of both fields and links. */
  fieldNames: UniqueNames
  /**
   * Other doctypes inherit from this one. It gets no reverse links, because they would inherit
   * links whose foreign keys lead only to this table.
   */
  isBase: boolean
}

/** Returns the field for one column of a primary or a foreign key. */
export function keyFieldOf(fields: Conversion['fields'], column: string): FieldMeta {
  return required(fields.get(column), 'Each column of a key has a field')
}
