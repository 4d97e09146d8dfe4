import { isEmpty } from '../field-types/values.ts'
import { show } from '../wording.ts'
import { ExpressionError } from './expression-error.ts'
import { includesText } from './includes-text.ts'
import { Rational } from './rational.ts'
import { compare, divide, isEqual, toNumber, toText } from './values.ts'

interface ExpressionFunction {
  /** The minimum and the maximum number of arguments. */
  arity: [number, number]
  run: (...args: unknown[]) => unknown
}

const DAY_MS = 86_400_000
const MAX_PLACES = 100

const nonEmptyValues = (args: unknown[]): unknown[] =>
  args.flat(Infinity).filter((value) => !isEmpty(value))

/** The greatest value if `sign` is 1, and the least if it is -1. */
const extreme = (values: unknown[], sign: number): unknown =>
  values.reduce(
    (best, value) => (compare(value, best) * sign > 0 ? value : best),
    values[0] ?? null,
  )

/** A function of any number of values and lists, which skips the empty values. */
const overLists = (run: (values: unknown[]) => unknown): ExpressionFunction => ({
  arity: [1, Infinity],
  run: (...args) => run(nonEmptyValues(args)),
})
const unary = (run: (value: unknown) => unknown): ExpressionFunction => ({ arity: [1, 1], run })
const binary = (run: (first: unknown, second: unknown) => unknown): ExpressionFunction => ({
  arity: [2, 2],
  run,
})

function sum(values: unknown[]): Rational {
  return values.reduce<Rational>((total, value) => total.plus(toNumber(value)), Rational.from(0))
}

function toInteger(value: unknown): number {
  return toNumber(value).truncate().toFloat()
}

function round(value: unknown, places: unknown): Rational {
  const boundedPlaces = Math.max(-MAX_PLACES, Math.min(toInteger(places), MAX_PLACES))
  return toNumber(value).round(boundedPlaces)
}

function includes(whole: unknown, part: unknown): boolean {
  if (Array.isArray(whole)) return whole.some((item) => isEqual(item, part))
  return includesText(toText(whole), toText(part))
}

function startOfDay(value: unknown): number {
  const time = Date.parse(`${toText(value).slice(0, 10)}T00:00:00Z`)
  if (Number.isNaN(time)) throw new ExpressionError(`${show(toText(value))} is not a date`)
  return time
}

function addDays(date: unknown, days: unknown): string | null {
  if (isEmpty(date)) return null
  const result = new Date(startOfDay(date) + toInteger(days) * DAY_MS).toJSON() as string | null
  if (!result) throw new ExpressionError(`${toText(days)} days from ${toText(date)} is not a date`)
  return result.slice(0, 10)
}

function daysBetween(from: unknown, to: unknown): Rational | null {
  if (isEmpty(from) || isEmpty(to)) return null
  return Rational.from((startOfDay(to) - startOfDay(from)) / DAY_MS)
}

export const FUNCTIONS: Readonly<Record<string, ExpressionFunction>> = {
  sum: overLists(sum),
  count: overLists((values) => Rational.from(values.length)),
  avg: overLists((values) => divide(sum(values), Rational.from(values.length))),
  min: overLists((values) => extreme(values, -1)),
  max: overLists((values) => extreme(values, 1)),
  concat: { arity: [1, Infinity], run: (...args) => args.map(toText).join('') },
  round: { arity: [1, 2], run: round },
  floor: unary((value) => toNumber(value).floor()),
  ceil: unary((value) => toNumber(value).ceil()),
  abs: unary((value) => toNumber(value).abs()),
  length: unary((value) =>
    Rational.from((Array.isArray(value) ? value : [...toText(value)]).length),
  ),
  lower: unary((value) => toText(value).toLowerCase()),
  upper: unary((value) => toText(value).toUpperCase()),
  trim: unary((value) => toText(value).trim()),
  isEmpty: unary(isEmpty),
  includes: binary(includes),
  startsWith: binary((whole, part) => toText(whole).startsWith(toText(part))),
  endsWith: binary((whole, part) => toText(whole).endsWith(toText(part))),
  today: { arity: [0, 0], run: () => new Date().toISOString().slice(0, 10) },
  addDays: binary(addDays),
  daysBetween: binary(daysBetween),
}
