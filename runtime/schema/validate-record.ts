import type { FieldErrors } from './errors.ts'
import { computeFormula, holds } from './expression/evaluate.ts'
import { Rational } from './expression/rational.ts'
import { compare } from './expression/values.ts'
import { InvalidValue } from './field-types/field-type.ts'
import { hasColumn, valueTypeOf } from './field-types/index.ts'
import { isEmpty, parseItem, parseValue } from './field-types/values.ts'
import { isObject, own, toList, type JsonObject } from './json.ts'
import type { DoctypeLookup, Field, RecordShape } from './model/types.ts'
import { checkPattern } from './pattern/check-pattern.ts'

/** Runs `read`, and hands the message to `report` if it finds the value invalid. */
export function reportInvalid<Value>(
  field: Field,
  read: () => Value,
  report: (message: string) => void,
): Value | undefined {
  try {
    return read()
  } catch (error) {
    if (!(error instanceof InvalidValue)) throw error
    report(`${field.label} ${error.message}.`)
    return undefined
  }
}

/** What `min` and `max` bound: the length of text, and otherwise the value itself. */
function measureOf(field: Field, item: unknown): unknown {
  const { kind } = valueTypeOf(field)
  if (kind === 'text') return Rational.from([...String(item)].length)
  return kind === 'number' ? Rational.from(item as string | number) : item
}

function checkBounds(field: Field, item: unknown): void {
  const { min, max } = field
  if ((min ?? max) === undefined) return
  const { kind } = valueTypeOf(field)
  const measure = measureOf(field, item)

  function compareWith(bound: string | number): number {
    return compare(measure, kind === 'temporal' ? parseItem(field, bound) : Rational.from(bound))
  }
  function outOfBounds(requirement: string): InvalidValue {
    if (kind !== 'text') return new InvalidValue(`must be ${requirement}, not ${item}`)
    return new InvalidValue(`must have ${requirement} characters, not ${measure}`)
  }

  // `compare` gives NaN if a side is empty, and that meets neither bound.
  const meetsMin = min === undefined || compareWith(min) >= 0
  if (!meetsMin) throw outOfBounds(`at least ${min}`)
  const meetsMax = max === undefined || compareWith(max) <= 0
  if (!meetsMax) throw outOfBounds(`at most ${max}`)
}

/**
 * The wire form of a value that meets the field's type, bounds and pattern. For any other value it
 * throws an `InvalidValue`.
 */
export function checkValue(field: Field, value: unknown): unknown {
  const parsed = parseValue(field, value)
  if (parsed === null || (field.min ?? field.max ?? field.pattern) === undefined) return parsed
  const items = field.multiple ? (parsed as unknown[]) : [parsed]
  for (const item of items) checkBounds(field, item)
  if (field.pattern) checkPattern(field.pattern, items)
  return parsed
}

/**
 * The fields and links that are required and empty. A key that the record lacks counts as empty
 * only if `isNew`.
 */
export function findMissing(
  shape: RecordShape,
  record: JsonObject,
  isNew: boolean,
  lookup?: DoctypeLookup,
): FieldErrors {
  const errors: FieldErrors = {}
  const isMissing = (name: string): boolean =>
    (isNew || Object.hasOwn(record, name)) && isEmpty(own(record, name))
  for (const field of shape.fields) {
    if (field.fieldtype === 'Display' || !isMissing(field.fieldname)) continue
    const isFilledLater = isNew && (field.generated || field.series !== undefined)
    const isRequired =
      field.required ||
      (field.requiredWhen !== undefined && holds(field.requiredWhen, shape, record, lookup))
    if (!isRequired || isFilledLater) continue
    const fault = hasColumn(field) ? 'is required' : 'needs at least one row'
    errors[field.fieldname] = `${field.label} ${fault}.`
  }
  for (const link of shape.links ?? []) {
    if (link.direction === 'back' && link.required && isMissing(link.name))
      errors[link.name] = `${link.label} needs at least one row.`
  }
  return errors
}

/** Sets the formula fields of one record, whose children must be computed already. */
export function applyFormulas(
  shape: RecordShape,
  record: JsonObject,
  lookup?: DoctypeLookup,
): FieldErrors {
  const errors: FieldErrors = {}
  for (const name of shape.computeOrder ?? []) {
    const field = shape.fields.find((candidate) => candidate.fieldname === name)
    if (!field?.formula) continue
    const value = reportInvalid(
      field,
      () => checkValue(field, computeFormula(field, shape, record, lookup)),
      (message) => {
        errors[name] = message
      },
    )
    record[name] = value ?? null
  }
  return errors
}

/**
 * Checks a whole record and its child rows, with the same rules that the server applies to a save.
 *
 * @param filledByParent in a child row, the fields that will get the key of its parent
 */
export function validateRecord(
  shape: RecordShape,
  record: JsonObject,
  lookup?: DoctypeLookup,
  filledByParent: readonly string[] = [],
): FieldErrors {
  const isNew = record._id === undefined
  const missing = findMissing(shape, record, isNew, lookup)
  const errors = Object.entries(missing).filter(([name]) => !filledByParent.includes(name))

  for (const field of shape.fields.filter(hasColumn)) {
    reportInvalid(
      field,
      () => checkValue(field, own(record, field.fieldname)),
      (message) => errors.push([field.fieldname, message]),
    )
  }

  for (const link of shape.links ?? []) {
    const child = link.owned ? lookup?.(link.target) : undefined
    if (!child) continue
    for (const [rowIndex, row] of toList(own(record, link.name)).entries()) {
      if (!isObject(row)) continue
      const prefix = link.many ? `${link.name}.${rowIndex}` : link.name
      const rowErrors = validateRecord(child, row, lookup, link.targetFields)
      for (const [path, message] of Object.entries(rowErrors)) {
        errors.push([`${prefix}.${path}`, message])
      }
    }
  }
  return Object.fromEntries(errors)
}
