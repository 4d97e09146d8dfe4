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
  if ((field.min ?? field.max) === undefined) return
  const { kind } = valueTypeOf(field)
  const measure = measureOf(field, item)
  for (const [bound, sign, word] of [
    [field.min, -1, 'least'],
    [field.max, 1, 'most'],
  ] as const) {
    if (bound === undefined) continue
    const limit = kind === 'temporal' ? parseItem(field, bound) : Rational.from(bound)
    if (compare(measure, limit) * sign <= 0) continue
    if (kind !== 'text') throw new InvalidValue(`must be at ${word} ${bound}, not ${item}`)
    throw new InvalidValue(`must have at ${word} ${bound} characters, not ${measure}`)
  }
}

/** The wire form of a value that meets the field's type, bounds and pattern. Throws an `InvalidValue`. */
export function checkValue(field: Field, value: unknown): unknown {
  const parsed = parseValue(field, value)
  if (parsed === null || (field.min ?? field.max ?? field.pattern) === undefined) return parsed
  const items = field.multiple ? (parsed as unknown[]) : [parsed]
  for (const item of items) checkBounds(field, item)
  if (field.pattern) checkPattern(field.pattern, items)
  return parsed
}

/** The fields and links that are required and empty. A key that the record lacks is judged only if `isNew`. */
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
    if (isRequired && !isFilledLater)
      errors[field.fieldname] = hasColumn(field)
        ? `${field.label} is required.`
        : `${field.label} needs at least one row.`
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
    record[name] =
      reportInvalid(
        field,
        () => checkValue(field, computeFormula(field, shape, record, lookup)),
        (message) => {
          errors[name] = message
        },
      ) ?? null
  }
  return errors
}

/** Checks a whole record and its child rows, with the same rules that the server applies to a save. */
export function validateRecord(
  shape: RecordShape,
  record: JsonObject,
  lookup?: DoctypeLookup,
  filledByParent: readonly string[] = [],
): FieldErrors {
  const errors = Object.entries(
    findMissing(shape, record, record._id === undefined, lookup),
  ).filter(([name]) => !filledByParent.includes(name))
  for (const field of shape.fields.filter(hasColumn)) {
    reportInvalid(
      field,
      () => checkValue(field, own(record, field.fieldname)),
      (message) => errors.push([field.fieldname, message]),
    )
  }
  for (const link of shape.links?.filter((candidate) => candidate.owned) ?? []) {
    const child = lookup?.(link.target)
    toList(own(record, link.name)).forEach((row, index) => {
      if (!child || !isObject(row)) return
      const prefix = link.many ? `${link.name}.${index}` : link.name
      for (const [path, message] of Object.entries(
        validateRecord(child, row, lookup, link.targetFields),
      ))
        errors.push([`${prefix}.${path}`, message])
    })
  }
  return Object.fromEntries(errors)
}
