import type { FieldMeta, FieldOptions } from '../definitions/field.ts'
import { isObject, type JsonObject } from '../json.ts'
import { show } from '../wording.ts'
import type { CellParsers, FormatContext, SheetNumber, UserLocale } from './contexts.ts'
import type { ListOperator } from './list-operators.ts'

/** The part of a field that decides how one of its values is read and stored. */
export type ValueSpec = Pick<FieldMeta, 'fieldtype' | 'options'>

/**
 * Everything that the rest of the package knows about a field type. Other code asks the entry, or
 * one of the questions in `traits.ts`, and never compares the type's name.
 *
 * The "wire form" of a value is the JSON that the API sends and takes. An optional flag is false
 * when it is left out.
 */
export interface FieldType extends Values, Traits, Storage, Queries, Presentation, Cells {}

interface Values {
  /**
   * The broad class of the values, which decides what the server's filters accept. Text, numbers
   * and temporal values have an order. A structure has parts, and can be neither sorted nor a key.
   * A field of the kind `none` has no column.
   */
  kind: 'text' | 'number' | 'boolean' | 'temporal' | 'structure' | 'link' | 'none'
  /** The TypeScript type of the wire form. */
  typescript: (spec: ValueSpec) => string
  /** Turns an input that is not empty into the wire form, or throws an `InvalidValue`. */
  parse: (value: unknown, spec: ValueSpec) => unknown
  /** Whether `""` is a value. For other types it means null. */
  keepsEmptyText?: boolean
  /** What a new record or a cleared cell holds. Default: null. */
  blankValue?: unknown
  /** Whether a field may have `min` and `max`. For text they bound the length. */
  takesBounds?: boolean
  /** How the default key of a doctype gets its values, if it is of this type. */
  generatedKey?: 'uuid' | 'sequence'
  /** How a number is held. */
  numberKind?: 'integer' | 'float' | 'decimal'
  /** The number of decimal places to which the result of a formula is rounded, if any. */
  scale?: (spec: ValueSpec) => number | undefined
}

interface Traits {
  /** It holds words that people write, so it can be the title of a record. */
  isFreeText?: boolean
  /** A value may take many lines, so it gets a whole row of a form and stays out of lists. */
  isLong?: boolean
  /** The field's `options` list the values that it allows. */
  hasChoices?: boolean
  /** A value names a day of the calendar, so rows can be grouped by week or month. */
  hasDate?: boolean
  /** A value names a time of day. */
  hasTime?: boolean
  /** A value is an uploaded file, whose access and clean-up the server looks after. */
  holdsFiles?: boolean
  /** A value is any JSON, so a list or a string is one value and is written as JSON. */
  holdsAnyJson?: boolean
}

/** The type of an existing column, or of its items if it is an array. */
export interface ColumnType {
  /** The name without its modifiers, such as `numeric`. */
  type: string
  /** The numbers in brackets after the name, such as a precision and a scale. */
  modifiers: readonly number[]
}

interface Storage {
  /** The type of the column, spelled as Postgres's `format_type` spells it. */
  column: (spec: ValueSpec) => string
  /** SQL whose JSON is the wire form of `column`, which in an adopted table can have any type. */
  toWire: (column: string, columnType: string, spec: ValueSpec) => string
  /** The text that Postgres reads a wire value from. Default: `String(value)`. */
  toSqlText?: (value: never, columnType: string) => string
  /**
   * The column types that are read as this type when no field says otherwise, as in `stonecrop
   * generate`. No two field types may list the same one.
   */
  nativeColumns?: readonly string[]
  /** The options with which a field holds every value of one of the `nativeColumns`. */
  nativeOptions?: (column: ColumnType) => FieldOptions | undefined
  /**
   * Further types of adopted column that can serve this type. Text can be served from any column,
   * and a number from any column of numbers, so those kinds need no list.
   */
  compatibleColumns?: readonly string[]
  /** The options that a field's real column imposes on it. */
  imposedOptions?: (column: ColumnType, spec: ValueSpec) => FieldOptions
  /**
   * When a migration changes a field to this type, this turns the text of an old value into an
   * input for `parse`. It must mirror what the cast in Postgres does. Default: the text itself.
   */
  convertFrom?: (oldType: FieldType, text: string, spec: ValueSpec) => unknown
}

interface Queries {
  /** Turns a short form that only filters accept into an input for `parse`. */
  expandOperand?: (operand: unknown, spec: ValueSpec) => unknown
  /** Gives the type the filter operator `has`, which tests whether a value contains an item. */
  containment?: { item: ValueSpec; toSql: (column: string, item: string) => string }
  /** Whether an aggregate may take the sum and the average. */
  isSummable?: boolean
  /** Whether an aggregate refuses to group rows by it. */
  refusesGrouping?: boolean
}

interface Presentation {
  /** The default component. `ui/form/editors.ts` maps the name to an editor. */
  component: string
  /** It is typed as an amount with units, so `ANumericInput` takes the place of `ATextInput`. */
  isTypedAsAmount?: boolean
  /** Shows a value that is a string or a number. Default: its text. */
  format?: (text: string, context: FormatContext) => string
  /** Shows a value that is an object. Default: its JSON. */
  formatObject?: (value: JsonObject, context: FormatContext) => string
  /**
   * Turns trimmed text that a user typed or pasted into an input for `parse`. If it is left out or
   * returns undefined, `parse` gets the text as it was typed.
   */
  readInput?: (text: string, locale: UserLocale, spec: ValueSpec) => unknown
  /** The operators that the filter form of a list offers. The first is the default. */
  listOperators: readonly ListOperator[]
  /** The type whose editor takes the value in that form. Default: this type. */
  listOperandType?: ValueSpec['fieldtype']
  /** The starting width of a table's column, in pixels. Default: 170. */
  cellWidth?: number
  /** A list's chart offers to group by the types that have a rank, the lowest first. */
  chartRank?: number
  /** The options for which DocBuilder shows an input. */
  builderOptions?: readonly ('currency' | 'scale')[]
}

/** Import and export. */
interface Cells {
  /**
   * Turns the text of a cell into an input for `parse`. Text that it cannot read it returns as it
   * is, for the validator to report. Unless the kind is `text`, the text is trimmed, and words such
   * as "n/a" have become null before. Default: the text itself.
   */
  readCell?: (text: string, parsers: CellParsers, spec: ValueSpec) => unknown
  /**
   * Reads a cell in which a spreadsheet stored a number. Default: a temporal type reads it as a
   * date and time, and any other type takes the digits that the sheet shows.
   */
  readSheetNumber?: (cell: SheetNumber, parsers: CellParsers) => unknown
  /** The text of the cell for a value that is an object. Default: its JSON. */
  writeCell?: (value: JsonObject) => string
}

/** Its message completes a sentence about the field: "must be a whole number, not …". */
export class InvalidValue extends Error {}

/** Refuses a value, saying what was expected in its place. */
export function expected(what: string, value: unknown): never {
  throw new InvalidValue(`must be ${what}, not ${show(value)}`)
}

/** A field's `options` if they are settings, and not choices or the target of a link. */
export function settingsOf(spec: ValueSpec): FieldOptions {
  return isObject(spec.options) ? spec.options : {}
}
