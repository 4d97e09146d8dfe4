import { expected, InvalidValue, settingsOf } from './field-type.ts'
import { fieldTypeOf, valueSpecOf, valueTypeOf, type TypedField } from './index.ts'
import { hasZone } from './temporal.ts'
import { hasDate, hasTime } from './traits.ts'

type ValueField = TypedField & { multiple?: boolean; default?: unknown }

/** A list is parsed in one go, during which the server answers nobody else. */
const MAX_LIST_ITEMS = 20_000

/** Whether a value fails `required`. Zero and false are values. */
export function isEmpty(value: unknown): boolean {
  if (typeof value === 'string') return value.trim() === ''
  if (Array.isArray(value)) return value.length === 0
  return value === null || value === undefined
}

/** The wire form of one value, or of one item of a `multiple` field. Throws an `InvalidValue`. */
export function parseItem(field: TypedField, value: unknown): unknown {
  return valueTypeOf(field).parse(value, valueSpecOf(field))
}

function keepsEmptyText(field: ValueField): boolean {
  if (field.multiple || settingsOf(field).uuid) return false
  return fieldTypeOf(field).keepsEmptyText === true
}

/** The wire form of a field's value, with null for none. Throws an `InvalidValue`. */
export function parseValue(field: ValueField, value: unknown): unknown {
  if (value === null || value === undefined) return null
  if (value === '' && !keepsEmptyText(field)) return null
  if (!field.multiple) return parseItem(field, value)

  if (!Array.isArray(value) || value.includes(null)) expected('a list with no empty items', value)
  if (value.length > MAX_LIST_ITEMS) {
    throw new InvalidValue(
      `may hold ${MAX_LIST_ITEMS} items at most, not ${value.length}; use a child table for more`,
    )
  }
  return value.map((item) => parseItem(field, item))
}

/** Whether the default is "now" or "today", which mean the moment at which a record is created. */
export function defaultsToNow(field: ValueField): boolean {
  if (typeof field.default !== 'string') return false
  const word = field.default.toLowerCase()
  return (word === 'now' || word === 'today') && (hasDate(field) || hasTime(field))
}

/** The wire form of a field's default, with null for none. Throws an `InvalidValue`. */
export function defaultValueOf(field: ValueField, now = new Date()): unknown {
  if (!defaultsToNow(field)) return parseValue(field, field.default)
  const instant = now.toISOString()
  if (!hasTime(field)) return instant.slice(0, 10)
  if (!hasDate(field)) return instant.slice(11, 19)
  return parseValue(field, hasZone(field) ? instant : instant.replace(/Z$/, ''))
}
