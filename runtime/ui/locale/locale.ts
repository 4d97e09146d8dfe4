import type { UserLocale } from '../../schema/field-types/contexts.ts'
import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { fieldTypeOf, type TypedField } from '../../schema/field-types/index.ts'
import { blankValueOf } from '../../schema/field-types/traits.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import { isObject } from '../../schema/json.ts'
import { Dates } from './dates.ts'
import { Numbers } from './numbers.ts'

type Spec = TypedField & { multiple?: boolean }

/**
 * Turns the values of fields into text as one user reads it, and what that user types back into
 * values. The entry of each field type says how, with the help of `numbers` and `dates`.
 */
export class Locale implements UserLocale {
  readonly tag: string
  readonly numbers: Numbers
  readonly dates: Dates
  readonly words: UserLocale['words']

  constructor(tag: string | undefined, timeZone: string | undefined, words: UserLocale['words']) {
    this.tag = tag ?? globalThis.navigator?.language ?? 'en'
    this.numbers = new Numbers(this.tag)
    this.dates = new Dates(this.tag, timeZone)
    this.words = words
  }

  /**
   * The text for a value. The value need not be valid, since a form keeps what was typed.
   *
   * @param isExact gives the text to edit or copy, which `parse` turns into the same value
   */
  format(spec: Spec, value: unknown, isExact = false): string {
    if (value === null || value === undefined) return ''
    if (spec.multiple && Array.isArray(value)) {
      const itemSpec = { ...spec, multiple: false }
      return value.map((item) => this.format(itemSpec, item, isExact)).join('; ')
    }

    const type = fieldTypeOf(spec)
    const context = { spec, locale: this, isExact }
    if (type.formatObject && isObject(value)) return type.formatObject(value, context)
    if (type.holdsAnyJson || typeof value === 'object') return JSON.stringify(value)
    if (typeof value === 'boolean') return value ? this.words.yes : this.words.no
    return type.format ? type.format(String(value), context) : String(value)
  }

  /** The value of typed text. Invalid text comes back as it is, for the validator to report. */
  parse(spec: Spec, typed: string): unknown {
    const text = typed.trim()
    if (text === '') return blankValueOf(spec)
    if (spec.multiple) {
      const itemSpec = { ...spec, multiple: false }
      const items = text.split(';').map((item) => item.trim())
      return items.filter(Boolean).map((item) => this.parse(itemSpec, item))
    }

    const input = fieldTypeOf(spec).readInput?.(text, this, spec) ?? typed
    try {
      return parseItem(spec, input)
    } catch (error) {
      if (error instanceof InvalidValue) return input
      throw error
    }
  }
}
