import { Decimal } from 'decimal.js'
import { isEmpty } from '../field-types/values.ts'
import { isSameJson } from '../json.ts'
import { show } from '../wording.ts'

/** Wide enough that sums and products of stored numbers are exact. */
export const Exact = Decimal.clone({ precision: 200, rounding: Decimal.ROUND_HALF_UP })
const QUOTIENT_PLACES = 30

export class ExpressionError extends Error {}

const NUMERIC_TEXT = /^[+-]?\d+(?:\.\d+)?$/
const INSTANT = /^\d{4}-\d{2}-\d{2}T[\d:.]+Z$/

export const isNumber = (value: unknown): value is Decimal => value instanceof Decimal
const isNumeric = (value: unknown): boolean => isNumber(value) || (typeof value === 'string' && NUMERIC_TEXT.test(value))

/** As in JavaScript, an empty value counts as 0 and a boolean as 0 or 1. */
export function toNumber(value: unknown): Decimal {
  if (isNumber(value)) return value
  if (isEmpty(value) || typeof value === 'boolean') return new Exact(value === true ? 1 : 0)
  if (isNumeric(value)) return new Exact(value as string)
  throw new ExpressionError(`${show(value)} is not a number`)
}

export function toText(value: unknown): string {
  if (Array.isArray(value)) return value.map(toText).join(', ')
  return isNumber(value) ? value.toFixed() : String(value ?? '')
}

export function isTruthy(value: unknown): boolean {
  if (isNumber(value)) return !value.isZero()
  return Array.isArray(value) ? value.length > 0 : Boolean(value)
}

/** Dividing by zero gives an empty value, so that a half-filled form can still be saved. */
export function divide(dividend: Decimal, divisor: Decimal): Decimal | null {
  return divisor.isZero() ? null : dividend.dividedBy(divisor).toDecimalPlaces(QUOTIENT_PLACES)
}

/** Negative, zero or positive; NaN, which fails every comparison, if either side is empty. */
export function compare(left: unknown, right: unknown): number {
  if (isEmpty(left) || isEmpty(right)) return Number.NaN
  if (isNumber(left) || isNumber(right)) return toNumber(left).comparedTo(toNumber(right))
  // Without its Z, "…:00" sorts before "…:00.5".
  const [first, second] = [left, right].map(toText).map(text => INSTANT.test(text) ? text.slice(0, -1) : text) as [string, string]
  return first < second ? -1 : Number(first > second)
}

export function isEqual(left: unknown, right: unknown): boolean {
  if (isEmpty(left) || isEmpty(right)) return isEmpty(left) && isEmpty(right)
  if (!isNumber(left) && !isNumber(right)) return isSameJson(left, right)
  return [left, right].every(side => isNumeric(side) || typeof side === 'boolean') && toNumber(left).equals(toNumber(right))
}
