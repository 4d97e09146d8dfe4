import type { FieldMeta, FieldOptions } from '../definitions/field.ts'
import { isObject } from '../json.ts'
import { show } from '../wording.ts'

/** The part of a field that decides how one of its values is read and stored. */
export type ValueSpec = Pick<FieldMeta, 'fieldtype' | 'options'>

/** Everything that the rest of the package knows about a field type. */
export interface FieldType {
  /** The default component. */
  component: string
  /** Decides which filters, bounds and operators apply. */
  kind: 'text' | 'number' | 'boolean' | 'temporal' | 'structure' | 'link' | 'none'
  /** The type of the column, spelled as Postgres's `format_type` spells it. */
  column: (spec: ValueSpec) => string
  /** The TypeScript type of the wire form. */
  typescript: (spec: ValueSpec) => string
  /** Turns an input that is not empty into the wire form, or throws an `InvalidValue`. */
  parse: (value: unknown, spec: ValueSpec) => unknown
  /** SQL whose JSON is the wire form of `column`, which in an adopted table can have any type. */
  toWire: (column: string, columnType: string, spec: ValueSpec) => string
  /** The text that Postgres reads a wire value from, where that is not `String(value)`. */
  toSqlText?: (value: never, columnType: string) => string
}

/** Its message completes a sentence about the field: "must be a whole number, not …". */
export class InvalidValue extends Error {}

export function expected(what: string, value: unknown): never {
  throw new InvalidValue(`must be ${what}, not ${show(value)}`)
}

export function settingsOf(spec: ValueSpec): FieldOptions {
  return isObject(spec.options) ? spec.options : {}
}
