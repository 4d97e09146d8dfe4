import { Decimal as DecimalNumber } from 'decimal.js'
import type { FieldOptions } from '../definitions/field.ts'
import { isExactNumber } from '../json.ts'
import {
  expected,
  settingsOf,
  type ColumnType,
  type FieldType,
  type ValueSpec,
} from './field-type.ts'
import { OPERATORS_FOR } from './list-operators.ts'

export const MAX_NUMBER_LENGTH = 1000
export const INTEGER_COLUMNS: readonly string[] = ['smallint', 'integer', 'bigint']
const FLOAT_COLUMNS: readonly string[] = ['real', 'double precision']

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?$/i
/** Most integers are this small, and can be parsed without decimal arithmetic. */
const SMALL_INTEGER = /^[1-9]\d{0,8}$/
const PLAIN_DECIMAL = /^([1-9]\d*)\.(\d+)$/
const DEFAULT_PRECISION = 38
const DEFAULT_CURRENCY_SCALE = 2

interface Digits {
  precision: number
  scale: number
}

function textOf(value: unknown): string {
  if (isExactNumber(value)) return value.rawJSON
  const isScalar =
    typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint'
  return isScalar ? String(value).trim() : ''
}

/** @param what what to ask for, if the value is not a number */
function parseNumberText(value: unknown, what: string): string {
  const text = textOf(value)
  const isNumber = text.length <= MAX_NUMBER_LENGTH && NUMBER.test(text)
  return isNumber ? text : expected(what, value)
}

/** The digits that a decimal field holds. With neither setting it holds any number exactly. */
function digitsOf(spec: ValueSpec, defaultScale?: number): Digits | undefined {
  const settings = settingsOf(spec)
  const scale = settings.scale ?? defaultScale
  if (settings.precision !== undefined) return { precision: settings.precision, scale: scale ?? 0 }
  if (scale === undefined) return undefined
  return { precision: Math.max(DEFAULT_PRECISION, scale), scale }
}

const NUMBER_BASE = {
  kind: 'number',
  takesBounds: true,
  isSummable: true,

  component: 'ANumericInput',
  format(text, { spec, locale, isExact }) {
    const options = isExact ? { useGrouping: false } : { currency: settingsOf(spec).currency }
    return locale.numbers.format(text, options)
  },
  readInput: (text, locale) => locale.numbers.parse(text),
  listOperators: OPERATORS_FOR.ordered,

  readCell: (text, parsers) => parsers.number(text) ?? text,
} satisfies Partial<FieldType>

/** The number of bits in the magnitude of an Int. */
function bitsOf({ big, precision }: FieldOptions): bigint {
  if (big) return 63n
  // An Int on an adopted bigint column has a precision. It takes what a JSON number holds exactly.
  return precision ? 53n : 31n
}

function parseInteger(value: unknown, spec: ValueSpec): string | number {
  const text = parseNumberText(value, 'a whole number')
  const settings = settingsOf(spec)
  if (SMALL_INTEGER.test(text)) return settings.big ? text : Number(text)

  const number = new DecimalNumber(text)
  if (!number.isInteger()) expected('a whole number', value)
  const mayHaveLostDigits = typeof value === 'number' && !Number.isSafeInteger(value)
  if (settings.big && mayHaveLostDigits) expected('a string when it is this large', value)

  const limit = 2n ** bitsOf(settings)
  const whole = BigInt(number.toFixed())
  if (whole < -limit || whole >= limit) expected(`between ${-limit} and ${limit - 1n}`, value)
  return settings.big ? String(whole) : Number(whole)
}

export const Int: FieldType = {
  ...NUMBER_BASE,
  typescript: (spec) => (settingsOf(spec).big ? 'string' : 'number'),
  parse: parseInteger,
  generatedKey: 'sequence',
  numberKind: 'integer',
  scale: () => 0,

  column: (spec) => (settingsOf(spec).big ? 'bigint' : 'integer'),
  toWire: (column, _columnType, spec) => (settingsOf(spec).big ? `${column}::text` : column),
  nativeColumns: INTEGER_COLUMNS,
  nativeOptions: (column) => (column.type === 'bigint' ? { big: true } : undefined),
  imposedOptions: (column, spec) =>
    column.type === 'bigint' && !settingsOf(spec).big ? { precision: 16 } : {},

  // Most whole numbers are years, ids and other names, which take no thousands separator.
  format: (text, { locale }) => locale.numbers.format(text, { useGrouping: false }),
  cellWidth: 100,
  chartRank: 7,
}

export const Float: FieldType = {
  ...NUMBER_BASE,
  typescript: () => 'number',
  parse(value) {
    const number = Number(parseNumberText(value, 'a number'))
    if (!Number.isFinite(number)) expected('a number below 1.8e308', value)
    // Negative zero becomes zero.
    return number === 0 ? 0 : number
  },
  numberKind: 'float',
  scale: (spec) => digitsOf(spec)?.scale,

  column: () => 'double precision',
  toWire: (column) => column,
  nativeColumns: FLOAT_COLUMNS,

  cellWidth: 110,

  readSheetNumber: (cell) => cell.value,
}

/** Stored and computed values are parsed again, and this spares them the decimal arithmetic. */
function isInWireForm(text: string, digits: Digits | undefined): boolean {
  const [, whole, fraction] = PLAIN_DECIMAL.exec(text) ?? []
  if (!whole || !fraction) return false
  if (!digits) return true
  return fraction.length === digits.scale && whole.length <= digits.precision - digits.scale
}

function parseDecimal(value: unknown, digits: Digits | undefined): string {
  const text = parseNumberText(value, 'a number such as 1234.56')
  if (isInWireForm(text, digits)) return text

  const number = new DecimalNumber(text)
  if (!digits) {
    // A column with no scale keeps the zeros at the end of a fraction.
    const [, fraction] = /\.(\d+)$/.exec(text) ?? []
    return number.toFixed(fraction ? fraction.length : number.decimalPlaces())
  }
  if (number.decimalPlaces() > digits.scale) {
    expected(`a number with at most ${digits.scale} decimal places`, value)
  }
  const wholeDigits = digits.precision - digits.scale
  if (number.abs().gte(`1e${wholeDigits}`)) {
    expected(`a number with at most ${wholeDigits} digits before the point`, value)
  }
  return number.toFixed(digits.scale)
}

function digitsOfColumn({ type, modifiers }: ColumnType): FieldOptions | undefined {
  const [precision, scale = 0] = modifiers
  return type === 'numeric' && precision ? { precision, scale } : undefined
}

/** What the exact decimal types share. Their wire form is a string, so that no digit is lost. */
function decimalType(defaultScale?: number): FieldType {
  return {
    ...NUMBER_BASE,
    typescript: () => 'string',
    parse: (value, spec) => parseDecimal(value, digitsOf(spec, defaultScale)),
    numberKind: 'decimal',
    scale: (spec) => digitsOf(spec, defaultScale)?.scale,

    column(spec) {
      const digits = digitsOf(spec, defaultScale)
      return digits ? `numeric(${digits.precision},${digits.scale})` : 'numeric'
    },
    toWire(column, columnType) {
      if (columnType === 'numeric' || INTEGER_COLUMNS.includes(columnType)) return `${column}::text`
      // A direct cast from a float keeps only 6 or 15 digits, whereas its text has them all.
      if (FLOAT_COLUMNS.includes(columnType)) return `${column}::text::numeric::text`
      return `${column}::numeric::text`
    },
    // A field takes the scale of its column, since Postgres would silently round anything finer.
    imposedOptions(column) {
      if (INTEGER_COLUMNS.includes(column.type)) return { scale: 0 }
      return digitsOfColumn(column) ?? {}
    },

    builderOptions: ['scale'],
  }
}

export const Decimal: FieldType = {
  ...decimalType(),
  nativeColumns: ['numeric'],
  nativeOptions: digitsOfColumn,
  cellWidth: 120,
}

export const Currency: FieldType = {
  ...decimalType(DEFAULT_CURRENCY_SCALE),
  nativeColumns: ['money'],
  cellWidth: 130,
  builderOptions: ['currency', 'scale'],
}

export const Quantity: FieldType = {
  ...decimalType(),
  cellWidth: 110,
}
