import { InvalidValue, settingsOf, type ValueSpec } from '../../schema/field-types/field-type.ts'
import { valueTypeOf } from '../../schema/field-types/index.ts'
import { hasZone } from '../../schema/field-types/temporal.ts'
import { choicesOf } from '../../schema/field-types/text.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import { isObject, parseJson } from '../../schema/json.ts'
import { formatDuration, parseDuration } from '../../schema/spelling/durations.ts'
import { Dates } from './dates.ts'
import { Numbers } from './numbers.ts'

type Spec = ValueSpec & { key?: ValueSpec; multiple?: boolean }

const RANGE_DASH = '–'

/** Turns the values of fields into text as one user reads it, and what that user types back into values. */
export class Locale {
  readonly tag: string
  readonly numbers: Numbers
  readonly dates: Dates
  readonly #words: { yes: string; no: string }

  constructor(
    tag: string | undefined,
    timeZone: string | undefined,
    words: { yes: string; no: string },
  ) {
    this.tag = tag ?? globalThis.navigator?.language ?? 'en'
    this.numbers = new Numbers(this.tag)
    this.dates = new Dates(this.tag, timeZone)
    this.#words = words
  }

  /** @param isExact gives the text to edit or copy, which `parse` turns into the same value */
  format(spec: Spec, value: unknown, isExact = false): string {
    if (value === null || value === undefined) return ''
    if (spec.multiple && Array.isArray(value))
      return value
        .map((item) => this.format({ ...spec, multiple: false }, item, isExact))
        .join('; ')
    const { fieldtype } = spec
    if (fieldtype === 'Attach' && isObject(value)) return String(value.name)
    if (fieldtype === 'DateRange' && isObject(value))
      return [value.start, value.end]
        .map((end) => this.format({ fieldtype: 'Date' }, end, isExact))
        .join(` ${RANGE_DASH} `)
        .trim()
    if (fieldtype === 'JSON' || typeof value === 'object') return JSON.stringify(value)
    if (typeof value === 'boolean') return value ? this.#words.yes : this.#words.no
    const text = String(value)
    switch (fieldtype) {
      case 'Date':
        return this.dates.formatDate(text, isExact ? 'digits' : 'date')
      case 'Time':
        return this.dates.formatTime(text, isExact)
      case 'Datetime':
        return this.dates.formatDatetime(text, isExact)
      case 'Duration':
        return formatDuration(text)
      // Most whole numbers are years, ids and other names.
      case 'Int':
        return this.numbers.format(text, { useGrouping: false })
      case 'Float':
      case 'Decimal':
      case 'Quantity':
      case 'Currency':
        return this.numbers.format(
          text,
          isExact ? { useGrouping: false } : { currency: settingsOf(spec).currency },
        )
      default:
        return text
    }
  }

  /** Text that is no such value comes back as it is, for the validator to name. */
  parse(spec: Spec, typed: string): unknown {
    const text = typed.trim()
    if (text === '') return spec.fieldtype === 'Check' && !spec.multiple ? false : null
    if (spec.multiple)
      return text
        .split(';')
        .filter((item) => item.trim())
        .map((item) => this.parse({ ...spec, multiple: false }, item.trim()))
    const read = this.#read(spec, text) ?? typed
    try {
      return parseItem(spec, read)
    } catch (error) {
      if (!(error instanceof InvalidValue)) throw error
      return read
    }
  }

  #read(spec: Spec, text: string): unknown {
    const isWord = (word: string): boolean => word.toLowerCase() === text.toLowerCase()
    switch (spec.fieldtype) {
      case 'Date':
        return this.dates.parseDate(text)
      case 'Time':
        return this.dates.parseTime(text)
      case 'Datetime':
        return this.dates.parseDatetime(text, hasZone(spec))
      case 'Duration':
        return parseDuration(text)
      case 'Select':
        return choicesOf(spec).find((choice) => choice === text) ?? choicesOf(spec).find(isWord)
      case 'Check':
        return [this.#words.yes, 'true', 'x'].some(isWord)
          ? true
          : [this.#words.no, 'false'].some(isWord)
            ? false
            : undefined
      case 'DateRange': {
        const [start = null, end = null] = text
          .split(/–|\.\.| - /)
          .map((part) => this.parse({ fieldtype: 'Date' }, part))
        return { start, end }
      }
      case 'JSON':
        return tryJson(text)
      default:
        return spec.fieldtype !== 'Link' && valueTypeOf(spec).kind === 'number'
          ? this.numbers.parse(text)
          : undefined
    }
  }
}

export function tryJson(text: string): unknown {
  try {
    return parseJson(text)
  } catch {
    return undefined
  }
}
