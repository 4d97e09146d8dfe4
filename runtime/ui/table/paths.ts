// A column's `fieldname` may be a path into its row: `a.b`, `a[].b` over the items of a list, or
// `a{}.b` over the values of an object.
import { isObject, own, type JsonObject } from '../../schema/json.ts'
import { typed, type TypedFormField } from '../fields.ts'
import type { FormField } from '../types.ts'

/** The end of a column's path: a plain field, and the record that holds its value. */
export interface Leaf {
  field: TypedFormField
  record: JsonObject
}

const LIST_MARK = /\[\]|\{\}/
const FINAL_LIST_MARK = /(?:\[\]|\{\})$/

/** Gathers the values that some steps lead to, leaving out those that are missing or null. */
function collect(holder: unknown, [step, ...rest]: string[]): unknown[] {
  if (step === undefined) return holder === null || holder === undefined ? [] : [holder]
  if (!isObject(holder)) return []

  const value = own(holder, step.replace(FINAL_LIST_MARK, ''))
  if (!FINAL_LIST_MARK.test(step)) return collect(value, rest)
  if (typeof value !== 'object' || value === null) return []
  return Object.values(value).flatMap((item) => collect(item, rest))
}

/** A column always gets the same leaf field, so that its cells do not render again needlessly. */
const leafFields = new WeakMap<FormField, TypedFormField>()

function leafFieldOf(column: FormField, fieldname: string, isList: boolean): TypedFormField {
  let field = leafFields.get(column)
  if (!field) {
    field = { ...typed(column), fieldname }
    if (isList) field = { ...field, multiple: true, readOnly: true }
    leafFields.set(column, field)
  }
  return field
}

/** Follows a column's path in a row. A path over a list gives a read-only list of values. */
export function leafOf(column: FormField, row: JsonObject): Leaf {
  const steps = column.fieldname.split('.')
  const isList = LIST_MARK.test(column.fieldname)
  if (steps.length === 1 && !isList) return { field: typed(column), record: row }

  const field = leafFieldOf(column, steps.at(-1)!, isList)
  if (isList) return { field, record: { [field.fieldname]: collect(row, steps) } }

  const [holder] = collect(row, steps.slice(0, -1))
  return { field, record: isObject(holder) ? holder : {} }
}

/** Wraps changes in copies of the objects that some steps lead through. */
function nestChanges(
  holder: JsonObject,
  [step, ...rest]: string[],
  values: JsonObject,
): JsonObject {
  if (step === undefined) return values
  const value = own(holder, step)
  const inner = isObject(value) ? value : {}
  return { [step]: { ...inner, ...nestChanges(inner, rest, values) } }
}

/** Turns changes to a leaf's record into changes to the row. */
export function liftChanges(column: FormField, row: JsonObject, values: JsonObject): JsonObject {
  const stepsToRecord = column.fieldname.split('.').slice(0, -1)
  return nestChanges(row, stepsToRecord, values)
}
