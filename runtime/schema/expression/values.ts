import { isEmpty } from '../field-types/values.ts'
import { isSameJson } from '../json.ts'
import { show } from '../wording.ts'
import { ExpressionError } from './expression-error.ts'
import { MAX_DIGITS, Rational } from './rational.ts'

const NUMERIC_TEXT = /^[+-]?\d+(?:\.\d+)?$/
const INSTANT = /^\d{4}-\d{2}-\d{2}T[\d:.]+Z$/

export const isNumber = (value: unknown): value is Rational => value instanceof Rational

function isNumeric(value: unknown): boolean {
  if (typeof value !== 'string') return isNumber(value)
  return value.length <= MAX_DIGITS && NUMERIC_TEXT.test(value)
}

/** As in JavaScript, an empty value counts as 0 and a boolean as 0 or 1. */
export function toNumber(value: unknown): Rational {
  if (isNumber(value)) return value
  if (isEmpty(value) || typeof value === 'boolean') return Rational.from(value === true ? 1 : 0)
  if (isNumeric(value)) return Rational.from(value as string)
  throw new ExpressionError(`${show(value)} is not a number`)
}

export function toText(value: unknown): string {
  if (Array.isArray(value)) return value.map(toText).join(', ')
  return String(value ?? '')
}

export function isTruthy(value: unknown): boolean {
  if (isNumber(value)) return !value.isZero()
  return Array.isArray(value) ? value.length > 0 : Boolean(value)
}

/** Dividing by zero gives an empty value, so that a half-filled form can still be saved. */
export function divide(dividend: Rational, divisor: Rational): Rational | null {
  return divisor.isZero() ? null : dividend.dividedBy(divisor)
}

/** An instant loses its Z, so that "…:00" sorts before "…:00.5". */
function toSortableText(value: unknown): string {
  const text = toText(value)
  return INSTANT.test(text) ? text.slice(0, -1) : text
}

/**
 * Gives a negative number, zero or a positive number. If either side is empty it gives NaN, which
 * fails every comparison.
 */
export function compare(left: unknown, right: unknown): number {
  if (isEmpty(left) || isEmpty(right)) return Number.NaN
  if (isNumber(left) || isNumber(right)) return toNumber(left).compare(toNumber(right))
  const first = toSortableText(left)
  const second = toSortableText(right)
  if (first === second) return 0
  return first < second ? -1 : 1
}

/** Lists are equal item by item. Inside a list, a number equals no text. */
function isSameItem(left: unknown, right: unknown): boolean {
  if (isNumber(left) && isNumber(right)) return left.compare(right) === 0
  if (!Array.isArray(left) || !Array.isArray(right)) return isSameJson(left, right)
  return left.length === right.length && left.every((item, index) => isSameItem(item, right[index]))
}

export function isEqual(left: unknown, right: unknown): boolean {
  if (isEmpty(left) || isEmpty(right)) return isEmpty(left) && isEmpty(right)
  if (!isNumber(left) && !isNumber(right)) return isSameItem(left, right)
  const areNumeric = [left, right].every((side) => isNumeric(side) || typeof side === 'boolean')
  return areNumeric && toNumber(left).compare(toNumber(right)) === 0
}
