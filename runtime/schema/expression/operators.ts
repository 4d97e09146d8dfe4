import { compare, divide, isEqual, isTruthy, toNumber, toText } from './values.ts'

/** The right side is a function, so that `&&`, `||` and `??` can leave it unevaluated. */
type BinaryOperator = (left: unknown, right: () => unknown) => unknown

function add(left: unknown, right: unknown): unknown {
  return typeof left === 'string' || typeof right === 'string'
    ? toText(left) + toText(right)
    : toNumber(left).plus(toNumber(right))
}

function remainder(left: unknown, right: unknown): unknown {
  return toNumber(right).isZero() ? null : toNumber(left).modulo(toNumber(right))
}

const equal: BinaryOperator = (left, right) => isEqual(left, right())
const unequal: BinaryOperator = (left, right) => !isEqual(left, right())

export const BINARY_OPERATORS: Readonly<Record<string, BinaryOperator>> = {
  '+': (left, right) => add(left, right()),
  '-': (left, right) => toNumber(left).minus(toNumber(right())),
  '*': (left, right) => toNumber(left).times(toNumber(right())),
  '/': (left, right) => divide(toNumber(left), toNumber(right())),
  '%': (left, right) => remainder(left, right()),
  '==': equal,
  '===': equal,
  '!=': unequal,
  '!==': unequal,
  '<': (left, right) => compare(left, right()) < 0,
  '<=': (left, right) => compare(left, right()) <= 0,
  '>': (left, right) => compare(left, right()) > 0,
  '>=': (left, right) => compare(left, right()) >= 0,
  '&&': (left, right) => (isTruthy(left) ? right() : left),
  '||': (left, right) => (isTruthy(left) ? left : right()),
  '??': (left, right) => left ?? right(),
}

export const UNARY_OPERATORS: Readonly<Record<string, (value: unknown) => unknown>> = {
  '!': (value) => !isTruthy(value),
  '-': (value) => toNumber(value).negated(),
  '+': toNumber,
}
