import { required } from '../assert.ts'
import { InvalidValue } from '../field-types/field-type.ts'
import { fieldTypeOf, valueTypeOf } from '../field-types/index.ts'
import { MAX_NUMBER_LENGTH } from '../field-types/number.ts'
import { holdsAnyJson } from '../field-types/traits.ts'
import { isEmpty, parseValue } from '../field-types/values.ts'
import { isExactNumber, isObject, own, type JsonObject } from '../json.ts'
import type { DoctypeLookup, Field, RecordShape } from '../model/types.ts'
import { compileExpression } from './compile.ts'
import { ExpressionError } from './expression-error.ts'
import { FUNCTIONS } from './functions.ts'
import { Rational } from './rational.ts'
import { isNumber, isTruthy, toNumber } from './values.ts'

/** Decimals travel as strings, so only the field's type tells that `+` should add them. */
function toOperand(value: unknown, field?: Field): unknown {
  if (Array.isArray(value)) return value.map((item) => toOperand(item, field))
  if (typeof value === 'number') return Rational.from(value)
  if (isExactNumber(value)) return Rational.from(value.rawJSON)
  if (!field || valueTypeOf(field).kind !== 'number') return value ?? null
  return isEmpty(value) ? null : toNumber(value)
}

/** Reads a path of a record. A name after a list gives that value of each row, as a list. */
function readPath(
  holder: unknown,
  path: readonly string[],
  shape: RecordShape | undefined,
  lookup?: DoctypeLookup,
): unknown {
  const [name = '', ...rest] = path
  const field = shape?.fields.find((candidate) => candidate.fieldname === name)
  if (name === 'length' && !field && !isObject(holder)) return FUNCTIONS.length!.run(holder)
  if (Array.isArray(holder)) {
    if (!/^\d+$/.test(name)) return holder.flatMap((item) => readPath(item, path, shape, lookup))
    const item = holder[Number(name)]
    return rest.length > 0 ? readPath(item, rest, shape, lookup) : toOperand(item)
  }
  const value = isObject(holder) ? own(holder, name) : undefined
  if (rest.length === 0) return toOperand(value, field)
  const link = shape?.links?.find((candidate) => candidate.name === name)
  return readPath(value, rest, link && lookup?.(link.target), lookup)
}

function evaluate(
  source: string,
  shape: RecordShape,
  record: JsonObject,
  lookup?: DoctypeLookup,
): unknown {
  return compileExpression(source).evaluate((path) => readPath(record, path, shape, lookup))
}

/** Whether a condition holds. One that cannot be evaluated, as on a half-typed number, does not. */
export function holds(
  condition: string,
  shape: RecordShape,
  record: JsonObject,
  lookup?: DoctypeLookup,
): boolean {
  try {
    return isTruthy(evaluate(condition, shape, record, lookup))
  } catch (error) {
    if (error instanceof ExpressionError) return false
    throw error
  }
}

/** A field with no scale keeps as many decimal places as fit in the longest number. */
function toUnscaledText(result: Rational): string {
  const text = result.toString()
  const excess = text.length - MAX_NUMBER_LENGTH
  if (excess <= 0) return text
  const places = text.split('.')[1]?.length ?? 0
  return result.round(Math.max(places - excess, 0)).toString()
}

/** The one place where the result of a formula is rounded. */
function roundForField(field: Field, result: Rational): string | number {
  const type = fieldTypeOf(field)
  const scale = type.scale?.(field)
  if (scale !== undefined) return result.toFixed(scale)
  if (type.numberKind !== 'float') return toUnscaledText(result)
  const float = result.toFloat()
  // Given the digits, the field's own parser says that the number is too large.
  return Number.isFinite(float) ? float : toUnscaledText(result)
}

function toFieldValue(field: Field, result: unknown): unknown {
  if (Array.isArray(result)) return result.map((item) => toFieldValue(field, item))
  const { kind } = valueTypeOf(field)
  if (kind === 'boolean') return isTruthy(result)
  if (!isNumber(result)) return result
  if (holdsAnyJson(field)) return result.toFloat()
  return kind === 'number' ? roundForField(field, result) : result.toString()
}

/** The wire value of a formula field, rounded half up to its scale. Throws an `InvalidValue`. */
export function computeFormula(
  field: Field,
  shape: RecordShape,
  record: JsonObject,
  lookup?: DoctypeLookup,
): unknown {
  const formula = required(field.formula, 'Only a field with a formula is computed')
  try {
    const result = evaluate(formula, shape, record, lookup)
    return parseValue(field, toFieldValue(field, result))
  } catch (error) {
    if (!(error instanceof ExpressionError)) throw error
    throw new InvalidValue(`cannot be computed: ${error.message}`, { cause: error })
  }
}

/** The names of the fields and links that an expression reads. */
export function namesReadBy(source: string): string[] {
  return compileExpression(source).paths.map((path) => path[0] ?? '')
}
