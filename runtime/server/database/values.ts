import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { valueSpecOf, valueTypeOf, type TypedField } from '../../schema/field-types/index.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import type { JsonObject } from '../../schema/json.ts'
import { joinRecordId, splitRecordId } from '../../schema/record.ts'
import type { LiveColumn } from './catalogue.ts'
import { specOfColumnType } from './column-types.ts'
import type { Table } from './tables.ts'

type StoredField = TypedField & { multiple?: boolean }
type ColumnType = Pick<LiveColumn, 'type' | 'isArray'>

const SMALLINT_LIMIT = 2 ** 15

/** SQL whose JSON is the wire form of a stored value. */
export function wireSql(field: StoredField, { type, isArray }: ColumnType, stored: string): string {
  const toWire = (value: string, valueType: string): string =>
    valueTypeOf(field).toWire(value, valueType, valueSpecOf(field))
  if (!field.multiple) return toWire(stored, isArray ? `${type}[]` : type)
  const item = toWire('item', type)
  if (item === 'item') return stored
  return item === 'item::text'
    ? `${stored}::text[]`
    : `case when ${stored} is not null then array(select ${item} from unnest(${stored}) item) end`
}

/** SQL for the wire form as text, which no session setting changes. */
export function wireTextSql(field: StoredField, column: ColumnType, stored: string): string {
  const wire = wireSql(field, column, stored)
  if (!field.multiple && valueTypeOf(field).kind === 'text') return wire
  return !field.multiple && ['number', 'boolean'].includes(valueTypeOf(field).kind)
    ? `(${wire})::text`
    : `(to_json(${wire}) #>> '{}')`
}

/** With no length or scale: a cast to `varchar(5)` would cut silently, where an assignment refuses. */
export const castOf = ({ type, isArray }: ColumnType): string => (isArray ? `${type}[]` : type)

export function itemToSqlText(field: StoredField, type: string, value: unknown): string {
  return valueTypeOf(field).toSqlText?.(value as never, type) ?? String(value)
}

/** The text that Postgres reads a wire value from. */
export function toSqlText(field: StoredField, type: string, value: unknown): string | null {
  if (value === null || value === undefined) return null
  if (!field.multiple) return itemToSqlText(field, type, value)
  return `{${(value as unknown[]).map((item) => `"${itemToSqlText(field, type, item).replace(/["\\]/g, '\\$&')}"`).join(',')}}`
}

export const recordIdOf = (table: Table, record: JsonObject): string =>
  joinRecordId(table.key.map((column) => record[column.field.fieldname]))

/** The key that an `_id` names, as text for Postgres, or undefined if no row could have it. */
export function parseRecordId(table: Table, id: string): string[] | undefined {
  if (table.key.length === 0) return id.includes('\0') ? undefined : [id]
  try {
    return splitRecordId(id, table.key.length)?.map((part, index) => {
      const column = table.key[index]!
      const value = parseItem(specOfColumnType(column), part)
      if (column.type === 'smallint' && Math.abs((value as number) + 0.5) > SMALLINT_LIMIT)
        throw new InvalidValue()
      return String(value)
    })
  } catch (error) {
    if (error instanceof InvalidValue) return undefined
    throw error
  }
}
