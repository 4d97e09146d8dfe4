import { isObject, own, type JsonObject } from '../../schema/json.ts'
import { typed, type TypedFormField } from '../fields.ts'
import type { FormField } from '../types.ts'

/** A column as a field of the record that holds its value. */
export interface Leaf {
  field: TypedFormField
  record: JsonObject
}

const isListPath = ({ fieldname }: FormField): boolean => /\[\]|\{\}/.test(fieldname)

function collect(holder: unknown, [step, ...rest]: string[]): unknown[] {
  if (step === undefined) return holder === null || holder === undefined ? [] : [holder]
  const value = isObject(holder) ? own(holder, step.replace(/(?:\[\]|\{\})$/, '')) : undefined
  const items = /(?:\[\]|\{\})$/.test(step)
    ? Object.values(typeof value === 'object' ? (value ?? {}) : {})
    : [value]
  return items.flatMap((item) => collect(item, rest))
}

const leafFields = new WeakMap<FormField, TypedFormField>()

export function leafOf(column: FormField, row: JsonObject): Leaf {
  const steps = column.fieldname.split('.')
  if (steps.length === 1 && !isListPath(column)) return { field: typed(column), record: row }
  const fieldname = steps.at(-1)!
  if (!leafFields.has(column))
    leafFields.set(column, {
      ...typed(column),
      fieldname,
      ...(isListPath(column) && { multiple: true, readOnly: true }),
    })
  const [holder] = isListPath(column)
    ? [{ [fieldname]: collect(row, steps) }]
    : collect(row, steps.slice(0, -1))
  return { field: leafFields.get(column)!, record: isObject(holder) ? holder : {} }
}

/** Turns changes of a leaf's record into changes of the row. */
export function liftChanges(column: FormField, row: JsonObject, values: JsonObject): JsonObject {
  const lift = (holder: unknown, [step, ...rest]: string[]): JsonObject => {
    const inner = step !== undefined && isObject(holder) ? own(holder, step) : undefined
    return step === undefined
      ? values
      : { [step]: { ...(isObject(inner) && inner), ...lift(inner, rest) } }
  }
  return lift(row, column.fieldname.split('.').slice(0, -1))
}
