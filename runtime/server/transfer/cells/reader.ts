import type { CellParsers, SheetNumber } from '../../../schema/field-types/contexts.ts'
import { InvalidValue } from '../../../schema/field-types/field-type.ts'
import { fieldTypeOf, valueTypeOf, type TypedField } from '../../../schema/field-types/index.ts'
import { holdsAnyJson } from '../../../schema/field-types/traits.ts'
import { isExactNumber, parseJson } from '../../../schema/json.ts'
import type { Field } from '../../../schema/model/types.ts'
import { toInstant, toIsoTime } from '../../../schema/spelling/dates.ts'
import { readingsOfNumber, type DecimalMark } from '../../../schema/spelling/numbers.ts'
import type { ImportOptions } from '../../../schema/transfer.ts'
import { show } from '../../../schema/wording.ts'
import type { Cell, TypedCell } from '../source.ts'
import { readBoolean } from './booleans.ts'
import { assertNotCut } from './cut-text.ts'
import { readingsOfDate, splitDatetime, type DateOrder } from './dates.ts'
import { InferredFormat } from './inferred-format.ts'

/** In a column that holds no text, these words can only mean that there is no value. */
const NO_VALUE = /^(?:null|none|n\/a|na|nan|\\N|-|–|—|)$/i
const INTEGER = /^-?\d+$/
const ISO_DATE = /^\d{4}-\d\d-\d\d$/
const MIDNIGHT = /^[0:.]+$/

export function parseJsonCell(text: string): unknown {
  assertNotCut(text)
  try {
    return parseJson(text)
  } catch {
    throw new InvalidValue(`must be JSON, not ${show(text)}`)
  }
}

export function isScalar(value: unknown): boolean {
  return typeof value !== 'object' || isExactNumber(value)
}

/**
 * Turns the cells of one file into the values of fields, as the entry of each field type directs.
 * What it cannot read it passes on as it is, for the validator to report.
 */
export class CellReader {
  readonly decimal: InferredFormat<DecimalMark>
  readonly dateOrder: InferredFormat<DateOrder>
  /** Whether a time with no zone was read for a field that needs one. */
  hasAssumedZone = false
  readonly #timeZone: string
  readonly #usualDecimal: DecimalMark | undefined

  readonly #parsers: CellParsers = {
    boolean: readBoolean,
    number: (text) => this.#readNumber(text),
    date: (text) => this.#readDate(text),
    time: (text) => toIsoTime(text),
    datetime: (text, needsZone) => this.#readDatetime(text, needsZone),
    json: parseJsonCell,
    part: (spec, text) => this.#readText(spec, text),
  }

  constructor({ decimal, dateOrder, timeZone = 'UTC' }: ImportOptions, hasDecimalPoint: boolean) {
    this.decimal = new InferredFormat('decimal', decimal)
    this.dateOrder = new InferredFormat('dateOrder', dateOrder)
    this.#timeZone = timeZone
    this.#usualDecimal = hasDecimalPoint ? '.' : undefined
  }

  /** Throws an `InvalidValue` or an `Ambiguity`. */
  read(field: Field, cell: NonNullable<Cell>): unknown {
    if (typeof cell !== 'string') return this.#readTyped(field, cell)
    assertNotCut(cell)
    return field.multiple ? this.#readList(field, cell) : this.#readText(field, cell)
  }

  /** Takes a JSON array, a Postgres array, or items between semicolons or commas. */
  #readList(field: Field, cell: string): unknown {
    if (cell.startsWith('[')) return parseJsonCell(cell)
    // A comma between digits may be a decimal mark.
    const separator = cell.includes(';') || valueTypeOf(field).kind === 'number' ? ';' : ','
    const items = cell.replace(/^\{(.*)\}$/, '$1').split(separator)
    return items
      .map((item) => item.trim())
      .filter(Boolean)
      .map((item) => this.#readText(field, item))
  }

  #readText(field: TypedField, cell: string): unknown {
    const { kind, readCell } = fieldTypeOf(field)
    // The cell may hold the title of the linked record, so it is not read as a key yet.
    if (kind === 'link') return cell.trim() || null

    const text = kind === 'text' ? cell : cell.trim()
    if (kind !== 'text' && NO_VALUE.test(text)) return null
    return readCell ? readCell(text, this.#parsers, field) : text
  }

  /** Reads a cell of a JSON file or a spreadsheet, which has a type of its own. */
  #readTyped(field: Field, { value, shown, moment, isMoment, fault }: TypedCell): unknown {
    if (fault) throw new InvalidValue(fault)
    if (moment) {
      const item = this.#readSheetNumber(field, { value, moment, isMoment }, shown)
      return field.multiple ? [item] : item
    }
    if (typeof value === 'string' && !holdsAnyJson(field)) return this.read(field, value)
    if (typeof value === 'boolean' && valueTypeOf(field).kind === 'text') return String(value)
    return value
  }

  #readSheetNumber(field: Field, cell: SheetNumber, shown: TypedCell['shown']): unknown {
    const { kind } = valueTypeOf(field)
    if (cell.isMoment && kind === 'number') {
      const date = cell.moment().slice(0, 10)
      throw new InvalidValue(
        `must be a number, but its cell holds the date ${date}. Did the spreadsheet change what was typed?`,
      )
    }
    if (cell.isMoment && kind !== 'temporal') {
      return cell.moment().replace(/T00:00:00\.000$|\.000$/, '')
    }

    const { readSheetNumber } = fieldTypeOf(field)
    if (readSheetNumber) return readSheetNumber(cell, this.#parsers)
    return kind === 'temporal' ? this.#readText(field, cell.moment()) : shown
  }

  #readNumber(text: string): string | undefined {
    if (INTEGER.test(text)) return text
    const usualMark = text.includes(',') ? undefined : this.#usualDecimal
    return this.decimal.choose(text, readingsOfNumber(text), usualMark)
  }

  /** Reads a date that has no time with it. */
  #readDay(text: string): string | undefined {
    // Nobody writes the month first with dots.
    const usualOrder = text.includes('.') ? 'dmy' : undefined
    return this.dateOrder.choose(text, readingsOfDate(text), usualOrder)
  }

  /** A time may follow the date only if it is midnight, since it would be lost. */
  #readDate(text: string): string | undefined {
    if (ISO_DATE.test(text)) return text
    const { day, time = '00:00:00' } = splitDatetime(text)
    const date = this.#readDay(day)
    return MIDNIGHT.test(time) ? date : undefined
  }

  #readDatetime(text: string, needsZone: boolean): string | undefined {
    const { day, time = '00:00:00', zone } = splitDatetime(text)
    const date = this.#readDay(day)
    if (!date) return undefined
    if (zone || !needsZone) return `${date}T${time}${zone ?? ''}`
    this.hasAssumedZone = true
    return toInstant(date, time, this.#timeZone)
  }
}
