import { quoteText } from './sql.ts'
import type { Column, Relation, Table } from './tables.ts'
import { wireSql, wireTextSql } from './values.ts'

export type JsonEntry = readonly [key: string, sql: string]

/** A function takes 100 arguments at most. */
const MOST_PAIRS = 50

/** Keys are literals rather than column aliases, which Postgres would cut at 63 bytes. */
export function jsonObjectSql(entries: readonly JsonEntry[]): string {
  if (entries.length === 0) return "'{}'::json"
  if (entries.length <= MOST_PAIRS)
    return `json_build_object(${entries.map(([key, sql]) => `${quoteText(key)}, ${sql}`).join(', ')})`
  const [head, tail] = [entries.slice(0, MOST_PAIRS), entries.slice(MOST_PAIRS)].map(jsonObjectSql)
  return `(left(${head}::text, -1) || ', ' || substr(${tail}::text, 2))::json`
}

const storedText = (column: Column, alias: string): string =>
  wireTextSql(column.field, column, `${alias}.${column.sql}`)

/** A row with no key is named by a hash of its values. */
export function recordIdSql(table: Table, alias: string): string {
  const parts = table.identity.map((column) => storedText(column, alias))
  if (table.key.length === 0) return `md5(array[${parts.join(', ')}]::text[]::text)`
  return parts.length === 1 ? parts[0]! : `to_json(array[${parts.join(', ')}])::text`
}

/** The JSON text of a row's own values, whoever asks. It is for writes and migrations, which see rows whole. */
export function flatRecordSql(
  table: Table,
  alias: string,
  columns: readonly Column[] = [
    ...table.columns.values(),
    ...(table.position ? [table.position] : []),
  ],
): string {
  const values = columns.map((column): JsonEntry => [
    column.field.fieldname,
    wireSql(column.field, column, `${alias}.${column.sql}`),
  ])
  return `${jsonObjectSql([['_id', recordIdSql(table, alias)], ...values])}::text`
}

/** The order of a link's rows: the parent's own for children, and otherwise the target's. */
export function linkOrderSql(relation: Relation, alias: string, source?: string): string {
  const { table, from, to, owned } = relation
  if (from[0]!.isArray && source)
    return `array_position(${source}.${from[0]!.sql}, ${alias}.${to[0]!.sql}::${from[0]!.type})`
  const columns = [...(owned && table.position ? [table.position] : []), ...table.key]
  return columns.map((column) => `${alias}.${column.sql}`).join(', ') || recordIdSql(table, alias)
}
