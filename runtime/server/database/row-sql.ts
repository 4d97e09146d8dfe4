/** Pieces of SQL that turn a row into JSON, and that name and order rows. */
import { quoteText } from './sql.ts'
import type { Column, Relation, Table } from './tables.ts'
import { wireSql, wireTextSql } from './values.ts'

export type JsonEntry = readonly [key: string, sql: string]

/** A PostgreSQL function takes 100 arguments at most. */
const MAX_PAIRS = 50

/** The keys are literals, and not column aliases, which PostgreSQL would cut at 63 bytes. */
export function jsonObjectSql(entries: readonly JsonEntry[]): string {
  if (entries.length === 0) return "'{}'::json"
  if (entries.length <= MAX_PAIRS) {
    const pairs = entries.map(([key, sql]) => `${quoteText(key)}, ${sql}`)
    return `json_build_object(${pairs.join(', ')})`
  }
  // Two objects are joined as text, without the braces between them.
  const head = jsonObjectSql(entries.slice(0, MAX_PAIRS))
  const tail = jsonObjectSql(entries.slice(MAX_PAIRS))
  return `(left(${head}::text, -1) || ', ' || substr(${tail}::text, 2))::json`
}

/**
 * A row's `_id`: its key as text, a JSON array for a composite key, and with no key a hash of its
 * values.
 */
export function recordIdSql(table: Table, alias: string): string {
  const parts = table.identity.map((column) =>
    wireTextSql(column.field, column, `${alias}.${column.sql}`),
  )
  if (table.key.length === 0) return `md5(array[${parts.join(', ')}]::text[]::text)`
  return parts.length === 1 ? parts[0]! : `to_json(array[${parts.join(', ')}])::text`
}

/** The columns of a table's fields, and the position of a child row. */
export function storedColumnsOf(table: Table): Column[] {
  const columns = [...table.columns.values()]
  return table.position ? [...columns, table.position] : columns
}

/**
 * The JSON text of a row's own values, whoever asks. It is for writes and migrations, which see
 * rows whole.
 */
export function flatRecordSql(
  table: Table,
  alias: string,
  columns: readonly Column[] = storedColumnsOf(table),
): string {
  const values = columns.map((column): JsonEntry => [
    column.field.fieldname,
    wireSql(column.field, column, `${alias}.${column.sql}`),
  ])
  return `${jsonObjectSql([['_id', recordIdSql(table, alias)], ...values])}::text`
}

/**
 * The order of a link's rows: that of its list of keys, that of its child rows, or else by key.
 *
 * @param sourceAlias the row that the link starts from
 */
export function linkOrderSql(relation: Relation, alias: string, sourceAlias?: string): string {
  const { table, owned } = relation
  const from = relation.from[0]!
  const to = relation.to[0]!
  if (from.isArray && sourceAlias) {
    return `array_position(${sourceAlias}.${from.sql}, ${alias}.${to.sql}::${from.type})`
  }
  const columns = owned && table.position ? [table.position, ...table.key] : table.key
  if (columns.length === 0) return recordIdSql(table, alias)
  return columns.map((column) => `${alias}.${column.sql}`).join(', ')
}
