import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import { defaultColumnName } from '../../runtime/schema/sql-names.ts'

/** Reports something that a generator could not carry over as it was. */
export interface Note {
  /** The name of a doctype, or `doctype.field`. */
  subject: string
  /** All notes of one kind have the same message, so that they can be listed together. */
  message: string
}

/** The result of a generator. */
export interface Generated {
  doctypes: DoctypeMeta[]
  notes: Note[]
  /** One line that says how much of the source was carried over. */
  summary?: string
}

/** Returns the `column` setting of a field, or no setting if the column has the default name. */
export function columnSetting(fieldname: string, column: string): { column?: string } {
  return defaultColumnName(fieldname) === column ? {} : { column }
}

/** Copies an object without the keys whose value is undefined. */
export function omitUndefined<Value extends object>(object: Value): Value {
  const entries = Object.entries(object).filter(([, value]) => value !== undefined)
  return Object.fromEntries(entries) as Value
}
