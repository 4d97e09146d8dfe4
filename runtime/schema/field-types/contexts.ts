/**
 * What the UI and the importer lend to an entry. Entries are loaded wherever a record is validated,
 * so they get calendars, locales and word lists as arguments, and do not import them.
 */
import type { ValueSpec } from './field-type.ts'

/** How one user writes values. `Locale` in `ui/locale` implements it, and describes each member. */
export interface UserLocale {
  words: { yes: string; no: string }
  numbers: {
    format: (text: string, options: { currency?: string; useGrouping?: boolean }) => string
    parse: (text: string) => string | undefined
  }
  dates: {
    formatDate: (date: string, style: 'date' | 'digits') => string
    formatTime: (time: string, isExact: boolean) => string
    formatDatetime: (value: string, isExact: boolean) => string
    parseDate: (text: string) => string | undefined
    parseTime: (text: string) => string | undefined
    parseDatetime: (text: string, isInstant: boolean) => string | undefined
  }
  /** Shows a part of a value that is of another type. */
  format: (spec: ValueSpec, value: unknown, isExact: boolean) => string
  /** Reads a part of a value that is of another type. */
  parse: (spec: ValueSpec, text: string) => unknown
}

export interface FormatContext {
  spec: ValueSpec
  locale: UserLocale
  /** The text is to be edited or copied, so `readInput` must turn it into the same value. */
  isExact: boolean
}

/**
 * Reads text as the file that is being imported spells it, with that file's decimal mark and order
 * of day and month. A parser returns undefined for text that it cannot read.
 */
export interface CellParsers {
  boolean: (text: string) => boolean | undefined
  number: (text: string) => string | undefined
  date: (text: string) => string | undefined
  time: (text: string) => string | undefined
  datetime: (text: string, needsZone: boolean) => string | undefined
  /** Throws an `InvalidValue` if the text is not JSON. */
  json: (text: string) => unknown
  /** Reads a part of a cell as if it were a whole cell of another type. */
  part: (spec: ValueSpec, text: string) => unknown
}

/** A number in a spreadsheet, which is also how a sheet stores dates and times. */
export interface SheetNumber {
  value: unknown
  /** The cell is formatted as a date or a time, so the number counts days. */
  isMoment?: boolean
  /** The number as a date and time, such as `2025-03-31T14:30:00.000`. */
  moment: () => string
}
