import { expected, InvalidValue, settingsOf } from './field-type.ts'
import { valueSpecOf, valueTypeOf, type TypedField } from './index.ts'

type ValueField = TypedField & { multiple?: boolean }

/** A list is parsed in one go, during which the server answers nobody else. */
const MAX_LIST_ITEMS = 20_000
const HOLDS_EMPTY_TEXT = new Set(['Data', 'Text', 'Code', 'JSON'])

/** Whether a value fails `required`. Zero and false are values. */
export function isEmpty(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() === ''
  return value === null || value === undefined || (Array.isArray(value) && value.length === 0)
}

/** The wire form of one value, or of one item of a `multiple` field. Throws an `InvalidValue`. */
export function parseItem(field: TypedField, value: unknown): unknown {
  return valueTypeOf(field).parse(value, valueSpecOf(field))
}

/** The wire form of a field's value, with null for none. Throws an `InvalidValue`. */
export function parseValue(field: ValueField, value: unknown): unknown {
  if (value === null || value === undefined) return null
  if (
    value === '' &&
    (field.multiple || !HOLDS_EMPTY_TEXT.has(field.fieldtype) || settingsOf(field).uuid)
  )
    return null
  if (!field.multiple) return parseItem(field, value)
  if (!Array.isArray(value) || value.includes(null)) expected('a list with no empty items', value)
  if (value.length > MAX_LIST_ITEMS)
    throw new InvalidValue(
      `may hold ${MAX_LIST_ITEMS} items at most, not ${value.length}; use a child table for more`,
    )
  return value.map((item) => parseItem(field, item))
}

/** Whether the default is the word for the moment at which a record is created. */
export function defaultsToNow(field: TypedField & { default?: unknown }): boolean {
  const word = typeof field.default === 'string' ? field.default.toLowerCase() : ''
  return (
    ['Date', 'Time', 'Datetime'].includes(field.fieldtype) && (word === 'now' || word === 'today')
  )
}

export function defaultValueOf(
  field: ValueField & { default?: unknown },
  now = new Date(),
): unknown {
  if (!defaultsToNow(field)) return parseValue(field, field.default)
  const instant = now.toISOString()
  if (field.fieldtype === 'Date') return instant.slice(0, 10)
  if (field.fieldtype === 'Time') return instant.slice(11, 19)
  return parseValue(field, settingsOf(field).timezone === false ? instant.slice(0, -1) : instant)
}
