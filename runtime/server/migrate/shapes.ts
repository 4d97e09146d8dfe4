/**
 * A shape is the SQL of a check or an expression index, with a slot in place of each column, so
 * that it stays the same when a column is renamed. The ledger stores shapes and the planner
 * compares them as text, so any change to that text makes every database rebuild the object.
 */
import { valueTypeOf } from '../../schema/field-types/index.ts'
import { choicesOf } from '../../schema/field-types/text.ts'
import { hasChoices } from '../../schema/field-types/traits.ts'
import { parseItem } from '../../schema/field-types/values.ts'
import type { Field } from '../../schema/model/types.ts'
import { searchTextSql } from '../database/search-text.ts'
import { quoteText } from '../database/sql.ts'

/** A unique index on a constant lets a table hold only one row. */
export const SINGLETON_SHAPE = '((true))'

/** Stands for a column in a shape. Control characters set it apart from a doctype's own text. */
function columnSlot(index: number): string {
  return `\u0001${index}\u0001`
}

/** @param columns the SQL to put in each slot */
export function fillSlots(shape: string, columns: readonly string[]): string {
  let sql = shape
  for (const [index, column] of columns.entries()) sql = sql.split(columnSlot(index)).join(column)
  return sql
}

/** The check that a value is one of the field's choices, if it has any. */
export function optionsShape(field: Field): string | undefined {
  if (!hasChoices(field)) return undefined
  const choices = choicesOf(field).toSorted().map(quoteText).join(', ')
  if (!choices) return undefined
  const column = columnSlot(0)
  return field.multiple
    ? `${column}::text[] <@ array[${choices}]`
    : `${column}::text in (${choices})`
}

/** What `min` and `max` bound: the length of text, every item of a list, or the value itself. */
function boundedValueSql(field: Field): string {
  const column = columnSlot(0)
  if (valueTypeOf(field).kind === 'text') return `char_length(${column}::text)`
  return field.multiple ? `all (${column})` : column
}

function boundSql(field: Field, bound: unknown): string {
  if (valueTypeOf(field).kind === 'temporal') return quoteText(String(parseItem(field, bound)))
  return String(parseItem({ fieldtype: 'Decimal' }, bound))
}

/** The check of a field's `min` and `max`, if it has either. A list of text gets no such check. */
export function boundsShape(field: Field): string | undefined {
  if (valueTypeOf(field).kind === 'text' && field.multiple) return undefined
  const value = boundedValueSql(field)
  const conditions: string[] = []
  if (field.min !== undefined) conditions.push(`${boundSql(field, field.min)} <= ${value}`)
  if (field.max !== undefined) conditions.push(`${boundSql(field, field.max)} >= ${value}`)
  return conditions.length > 0 ? conditions.join(' and ') : undefined
}

/** The trigram index over the text of the searched fields. */
export function searchShape(
  fields: readonly Field[],
  trigramSchema: string,
  isUtf8: boolean,
): string {
  const parts = fields.map((field, index) => {
    const text = searchTextSql(`${columnSlot(index)}::text`, field, isUtf8)
    return `(${text}) ${trigramSchema}.gin_trgm_ops`
  })
  return `using gin (${parts.join(', ')})`
}
