import type { DoctypeMeta } from '../../../runtime/schema/definitions/doctype.ts'
import type { FieldMeta } from '../../../runtime/schema/definitions/field.ts'
import type { UniqueNames } from '../unique-names.ts'
import type { FrappeDoctype, FrappeField } from './source.ts'

/** A Frappe doctype that is being converted. Each step of the conversion adds to `doctype`. */
export interface Conversion {
  source: FrappeDoctype
  doctype: DoctypeMeta & { slug: string }
  /** The converted fields, by the names that they have in Frappe. */
  fields: Map<string, FieldMeta>
  fieldNames: UniqueNames
  /** Records a note about the doctype, or about one of its fields. */
  note: (message: string, field?: FrappeField) => void
}

/** All conversions of one run, by the names that their doctypes have in Frappe. */
export type Conversions = ReadonlyMap<string, Conversion>

/** Every Frappe record has these fields without declaring them. */
const STANDARD_FIELDS: Record<string, string> = {
  creation: 'createdAt',
  modified: 'updatedAt',
  owner: 'createdBy',
}

/** Returns our name for one of Frappe's fields, or undefined if no field holds its value here. */
export function translateFieldname(
  { doctype, fields }: Conversion,
  frappeName: string,
): string | undefined {
  const field = fields.get(frappeName)
  if (field) return field.fieldtype === 'Display' ? undefined : field.fieldname
  if (frappeName === 'name') return String(doctype.primaryKey ?? 'id')
  return STANDARD_FIELDS[frappeName]
}
