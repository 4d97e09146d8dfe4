import { InvalidValue } from '../../../schema/field-types/field-type.ts'
import { valueSpecOf, valueTypeOf } from '../../../schema/field-types/index.ts'
import { hasZone } from '../../../schema/field-types/temporal.ts'
import { choicesOf } from '../../../schema/field-types/text.ts'
import { isExactNumber, parseJson } from '../../../schema/json.ts'
import type { Field } from '../../../schema/model/types.ts'
import { toInstant, toIsoTime } from '../../../schema/spelling/dates.ts'
import { parseDuration } from '../../../schema/spelling/durations.ts'
import { readingsOfNumber, type DecimalMark } from '../../../schema/spelling/numbers.ts'
import type { ImportOptions } from '../../../schema/transfer.ts'
import { show } from '../../../schema/wording.ts'
import type { Cell, TypedCell } from '../source.ts'
import { assertNotCut } from './cut-text.ts'
import { readingsOfDate, splitDatetime, type DateOrder } from './dates.ts'
import { Habit } from './habit.ts'

const YES = new Set([
  'true',
  't',
  'yes',
  'y',
  '1',
  'x',
  'on',
  '✓',
  'ja',
  'j',
  'wahr',
  'oui',
  'vrai',
  'si',
  'sí',
  'sì',
  'sim',
  'verdadero',
  'vero',
  'waar',
])
const NO = new Set([
  'false',
  'f',
  'no',
  'n',
  '0',
  'off',
  'nein',
  'falsch',
  'non',
  'faux',
  'não',
  'nee',
  'nei',
  'nej',
  'falso',
  'onwaar',
])
/** In a column that holds no text, these can only mean that there is no value. */
const NOTHING = /^(?:null|none|n\/a|na|nan|\\N|-|–|—|)$/i

export function parseJsonCell(text: string): unknown {
  assertNotCut(text)
  try {
    return parseJson(text)
  } catch {
    throw new InvalidValue(`must be JSON, not ${show(text)}`)
  }
}

/** Turns cells into the values of fields. What it cannot read it passes on as it is, for the validator to name. */
export class CellReader {
  readonly decimal: Habit<DecimalMark>
  readonly dateOrder: Habit<DateOrder>
  /** A time with no zone was read for a field that needs one. */
  hasAssumedZone = false
  readonly #timeZone: string
  readonly #usualDecimal: DecimalMark | undefined

  constructor({ decimal, dateOrder, timeZone = 'UTC' }: ImportOptions, hasDecimalPoint: boolean) {
    this.decimal = new Habit('decimal', decimal)
    this.dateOrder = new Habit('dateOrder', dateOrder)
    this.#timeZone = timeZone
    this.#usualDecimal = hasDecimalPoint ? '.' : undefined
  }

  /** Throws an `InvalidValue` or an `Ambiguity`. */
  read(field: Field, cell: NonNullable<Cell>): unknown {
    if (typeof cell !== 'string') return this.#readTyped(field, cell)
    assertNotCut(cell)
    if (!field.multiple) return this.#readText(field, cell)
    const items = cell.startsWith('[')
      ? (parseJsonCell(cell) as unknown[])
      : cell
          .replace(/^\{(.*)\}$/, '$1')
          .split(cell.includes(';') || valueTypeOf(field).kind === 'number' ? ';' : ',')
          .map((item) => item.trim())
          .filter(Boolean)
    return items.map((item) =>
      cell.startsWith('[') ? item : this.#readText(field, item as string),
    )
  }

  #readTyped(field: Field, { value, shown, moment, isMoment, fault }: TypedCell): unknown {
    const { fieldtype } = field
    const { kind } = valueTypeOf(field)
    if (fault) throw new InvalidValue(fault)
    if (!moment)
      return fieldtype === 'JSON' || typeof value !== 'string'
        ? kind === 'text' && typeof value === 'boolean'
          ? String(value)
          : value
        : this.read(field, value)
    const asNumber = (): unknown => {
      if (fieldtype === 'Duration')
        return isMoment ? `PT${Math.round(Number(value) * 86_400)}S` : value
      if (kind === 'temporal')
        return fieldtype === 'Time' ? moment().slice(11) : this.#readText(field, moment())
      if (isMoment && kind === 'number')
        throw new InvalidValue(
          `must be a number, but its cell holds the date ${moment().slice(0, 10)}. Did the spreadsheet change what was typed?`,
        )
      if (isMoment) return moment().replace(/T00:00:00\.000$|\.000$/, '')
      return fieldtype === 'JSON'
        ? parseJsonCell(String(value))
        : fieldtype === 'Float' || fieldtype === 'Check'
          ? value
          : shown
    }
    return field.multiple ? [asNumber()] : asNumber()
  }

  #readText(field: Field, cell: string): unknown {
    const spec = valueSpecOf(field)
    if (field.fieldtype === 'Link') return cell.trim() || null
    if (spec.fieldtype === 'Select')
      return choicesOf(spec).includes(cell)
        ? cell
        : (choicesOf(spec).find((choice) => choice.toLowerCase() === cell.trim().toLowerCase()) ??
            cell)
    if (valueTypeOf(field).kind === 'text') return cell
    const text = cell.trim()
    if (NOTHING.test(text)) return null
    switch (spec.fieldtype) {
      case 'Check':
        return YES.has(text.toLowerCase()) || (NO.has(text.toLowerCase()) ? false : text)
      case 'Time':
        return toIsoTime(text) ?? text
      case 'Date':
      case 'Datetime':
        return this.#readMoment(field, text) ?? text
      case 'Duration':
        return parseDuration(text) ?? text
      case 'DateRange':
        return text.startsWith('{') ? parseJsonCell(text) : this.#readRange(field, text)
      case 'JSON':
      case 'Attach':
        return parseJsonCell(text)
      default:
        return /^-?\d+$/.test(text)
          ? text
          : (this.decimal.choose(
              text,
              readingsOfNumber(text),
              text.includes(',') ? undefined : this.#usualDecimal,
            ) ?? text)
    }
  }

  #readRange(field: Field, text: string): unknown {
    const ends = text
      .split(/\.\.|–| - /)
      .map((end) => this.#readText({ ...field, fieldtype: 'Date' }, end))
    return ends.length === 2 ? { start: ends[0], end: ends[1] } : text
  }

  #readMoment(field: Field, text: string): string | undefined {
    if (field.fieldtype === 'Date' && /^\d{4}-\d\d-\d\d$/.test(text)) return text
    const { day, time = '00:00:00', zone } = splitDatetime(text)
    // Nobody writes the month first with dots.
    const date = this.dateOrder.choose(
      day,
      readingsOfDate(day),
      day.includes('.') ? 'dmy' : undefined,
    )
    if (!date) return undefined
    if (field.fieldtype === 'Date') return /^[0:.]+$/.test(time) ? date : undefined
    if (zone || !hasZone(field)) return `${date}T${time}${zone ?? ''}`
    this.hasAssumedZone = true
    return toInstant(date, time, this.#timeZone)
  }
}

export const isScalar = (value: unknown): boolean =>
  typeof value !== 'object' || isExactNumber(value)
