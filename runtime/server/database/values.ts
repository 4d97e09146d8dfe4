import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { valueSpecOf, valueTypeOf, type TypedField } from '../../schema/field-types/index.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import type { JsonObject } from '../../schema/json.ts'
import { joinRecordId, splitRecordId } from '../../schema/record.ts'
import type { LiveColumn } from './catalogue.ts'
import { specOfColumnType } from './column-types.ts'
import type { Column, Table } from './tables.ts'

type StoredField = TypedField & { multiple?: boolean }
type ColumnType = Pick<LiveColumn, 'type' | 'isArray'>

const MIN_SMALLINT = -32_768
const MAX_SMALLINT = 32_767

/**
 * The type to which a value for this column is cast. It has no length or scale, because a cast to
 * `varchar(5)` would silently cut what an assignment refuses.
 */
export function castOf({ type, isArray }: ColumnType): string {
  return isArray ? `${type}[]` : type
}

/** SQL whose JSON is the wire form of a stored value. */
export function wireSql(field: StoredField, column: ColumnType, stored: string): string {
  const { toWire } = valueTypeOf(field)
  const spec = valueSpecOf(field)
  if (!field.multiple) return toWire(stored, castOf(column), spec)

  // A list is unnested only if its items need more than a cast.
  const item = toWire('item', column.type, spec)
  if (item === 'item') return stored
  if (item === 'item::text') return `${stored}::text[]`
  return `case when ${stored} is not null then array(select ${item} from unnest(${stored}) item) end`
}

/** SQL for the wire form as text, which no session setting changes. */
export function wireTextSql(field: StoredField, column: ColumnType, stored: string): string {
  const wire = wireSql(field, column, stored)
  if (!field.multiple) {
    const { kind } = valueTypeOf(field)
    if (kind === 'text') return wire
    if (kind === 'number' || kind === 'boolean') return `(${wire})::text`
  }
  return `(to_json(${wire}) #>> '{}')`
}

/** The text that Postgres reads a single wire value from, or one item of a list. */
export function itemToSqlText(field: StoredField, columnType: string, value: unknown): string {
  return valueTypeOf(field).toSqlText?.(value as never, columnType) ?? String(value)
}

function quoteArrayItem(text: string): string {
  return `"${text.replace(/["\\]/g, '\\$&')}"`
}

/** The text that Postgres reads a field's wire value from. For a list it is an array literal. */
export function toSqlText(field: StoredField, columnType: string, value: unknown): string | null {
  if (value === null || value === undefined) return null
  if (!field.multiple) return itemToSqlText(field, columnType, value)
  const items = (value as unknown[]).map((item) => itemToSqlText(field, columnType, item))
  return `{${items.map(quoteArrayItem).join(',')}}`
}

export function recordIdOf(table: Table, record: JsonObject): string {
  return joinRecordId(table.key.map((column) => record[column.field.fieldname]))
}

/** Throws an `InvalidValue` if the column could not hold the text. */
function parseKeyPart(column: Column, text: string): string {
  const value = parseItem(specOfColumnType(column), text)
  // The parser of an Int allows 32 bits.
  if (
    column.type === 'smallint' &&
    (Number(value) < MIN_SMALLINT || Number(value) > MAX_SMALLINT)
  ) {
    throw new InvalidValue()
  }
  return String(value)
}

/** The key that an `_id` names, as text for Postgres, or undefined if no row could have it. */
export function parseRecordId(table: Table, id: string): string[] | undefined {
  if (table.key.length === 0) return id.includes('\0') ? undefined : [id]
  const parts = splitRecordId(id, table.key.length)
  try {
    return parts?.map((part, index) => parseKeyPart(table.key[index]!, part))
  } catch (error) {
    if (error instanceof InvalidValue) return undefined
    throw error
  }
}
