import { Decimal as DecimalNumber } from 'decimal.js'
import { isExactNumber } from '../json.ts'
import { expected, settingsOf, type FieldType, type ValueSpec } from './field-type.ts'

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?$/i
/** Most are, and need no decimal arithmetic. */
const SMALL_INTEGER = /^[1-9]\d{0,8}$/
const PLAIN_DECIMAL = /^([1-9]\d*)\.(\d+)$/
export const MAX_NUMBER_LENGTH = 1000
const DEFAULT_PRECISION = 38
const DEFAULT_CURRENCY_SCALE = 2
const INTEGER_COLUMNS = new Set(['smallint', 'integer', 'bigint'])
const FLOAT_COLUMNS = new Set(['real', 'double precision'])

function numberText(value: unknown, what: string): string {
  const text = isExactNumber(value)
    ? value.rawJSON
    : ['string', 'number', 'bigint'].includes(typeof value)
      ? String(value).trim()
      : ''
  return text.length <= MAX_NUMBER_LENGTH && NUMBER.test(text) ? text : expected(what, value)
}

/** The digits that a decimal field holds. With neither setting it holds any number exactly. */
export function digitsOf(spec: ValueSpec): { precision: number; scale: number } | undefined {
  const settings = settingsOf(spec)
  const scale =
    settings.scale ?? (spec.fieldtype === 'Currency' ? DEFAULT_CURRENCY_SCALE : undefined)
  if (scale === undefined && settings.precision === undefined) return undefined
  return { precision: settings.precision ?? Math.max(DEFAULT_PRECISION, scale!), scale: scale ?? 0 }
}

export const Int: FieldType = {
  component: 'ANumericInput',
  kind: 'number',
  column: (spec) => (settingsOf(spec).big ? 'bigint' : 'integer'),
  typescript: (spec) => (settingsOf(spec).big ? 'string' : 'number'),
  parse(value, spec) {
    const text = numberText(value, 'a whole number')
    const { big, precision } = settingsOf(spec)
    if (SMALL_INTEGER.test(text)) return big ? text : Number(text)
    const number = new DecimalNumber(text)
    if (!number.isInteger()) expected('a whole number', value)
    if (big && typeof value === 'number' && !Number.isSafeInteger(value))
      expected('a string when it is this large', value)
    // An Int on an adopted bigint column has a precision, and takes what a JSON number holds exactly.
    const limit = 2n ** (big ? 63n : precision ? 53n : 31n)
    const whole = BigInt(number.toFixed())
    if (whole < -limit || whole >= limit) expected(`between ${-limit} and ${limit - 1n}`, value)
    return big ? String(whole) : Number(whole)
  },
  toWire: (column, _columnType, spec) => (settingsOf(spec).big ? `${column}::text` : column),
}

export const Float: FieldType = {
  component: 'ANumericInput',
  kind: 'number',
  column: () => 'double precision',
  typescript: () => 'number',
  parse(value) {
    const number = Number(numberText(value, 'a number'))
    return Number.isFinite(number) ? number || 0 : expected('a number below 1.8e308', value)
  },
  toWire: (column) => column,
}

export const Decimal: FieldType = {
  component: 'ANumericInput',
  kind: 'number',
  column(spec) {
    const digits = digitsOf(spec)
    return digits ? `numeric(${digits.precision},${digits.scale})` : 'numeric'
  },
  typescript: () => 'string',
  parse(value, spec) {
    const text = numberText(value, 'a number such as 1234.56')
    const digits = digitsOf(spec)
    // Stored and computed values come this way again, spelled as they should be.
    const [, whole, fraction] = PLAIN_DECIMAL.exec(text) ?? []
    if (
      whole &&
      (!digits ||
        (fraction!.length === digits.scale && whole.length <= digits.precision - digits.scale))
    )
      return text
    const number = new DecimalNumber(text)
    if (!digits) return number.toFixed(/\.(\d+)$/.exec(text)?.[1]!.length ?? number.decimalPlaces())
    if (number.decimalPlaces() > digits.scale)
      expected(`a number with at most ${digits.scale} decimal places`, value)
    const wholeDigits = digits.precision - digits.scale
    if (number.abs().gte(`1e${wholeDigits}`))
      expected(`a number with at most ${wholeDigits} digits before the point`, value)
    return number.toFixed(digits.scale)
  },
  toWire(column, columnType) {
    if (columnType === 'numeric' || INTEGER_COLUMNS.has(columnType)) return `${column}::text`
    // A direct cast from a float keeps only 6 or 15 digits; its text has them all.
    return FLOAT_COLUMNS.has(columnType)
      ? `${column}::text::numeric::text`
      : `${column}::numeric::text`
  },
}

const CHECK_WORDS = new Map<unknown, boolean>([
  [true, true],
  [1, true],
  ['1', true],
  ['true', true],
  [false, false],
  [0, false],
  ['0', false],
  ['false', false],
])

export const Check: FieldType = {
  component: 'ACheckbox',
  kind: 'boolean',
  column: () => 'boolean',
  typescript: () => 'boolean',
  parse: (value) => CHECK_WORDS.get(value) ?? expected('true or false', value),
  toWire: (column, columnType) => (INTEGER_COLUMNS.has(columnType) ? `(${column} <> 0)` : column),
  toSqlText: (value: boolean, columnType) =>
    String(INTEGER_COLUMNS.has(columnType) ? Number(value) : value),
}
