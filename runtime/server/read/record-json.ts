import { quoteText } from '../database/sql.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { wireSql, wireTextSql } from '../database/values.ts'
import type { Selection } from './selection.ts'
import type { SqlWriter } from './statement.ts'

type Entry = readonly [key: string, sql: string]

/** A function takes 100 arguments at most. */
const MOST_PAIRS = 50

/** Keys are literals rather than column aliases, which Postgres would cut at 63 bytes. */
export function jsonObjectSql(entries: readonly Entry[]): string {
  if (entries.length === 0) return '\'{}\'::json'
  if (entries.length <= MOST_PAIRS) return `json_build_object(${entries.map(([key, sql]) => `${quoteText(key)}, ${sql}`).join(', ')})`
  const [head, tail] = [entries.slice(0, MOST_PAIRS), entries.slice(MOST_PAIRS)].map(jsonObjectSql)
  return `(left(${head}::text, -1) || ', ' || substr(${tail}::text, 2))::json`
}

const storedText = (column: Column, alias: string): string => wireTextSql(column.field, column, `${alias}.${column.sql}`)

/** A row with no key is named by a hash of its values. */
export function recordIdSql(table: Table, alias: string): string {
  const parts = (table.key.length > 0 ? table.key : [...table.columns.values()]).map(column => storedText(column, alias))
  if (table.key.length === 0) return `md5(array[${parts.join(', ')}]::text[]::text)`
  return parts.length === 1 ? parts[0]! : `to_json(array[${parts.join(', ')}])::text`
}

export function titleSql(sql: SqlWriter, table: Table, alias: string): string {
  const column = table.columns.get(table.doctype.titleField ?? '')
  const id = recordIdSql(table, alias)
  return column ? `coalesce(${wireTextSql(column.field, column, sql.column(column, alias))}, ${id})` : id
}

/** The JSON text of a row's own values, whoever asks. It is for writes and migrations, which see rows whole. */
export function flatRecordSql(table: Table, alias: string): string {
  const columns = [...table.columns.values(), ...table.position ? [table.position] : []]
  const values = columns.map((column): Entry => [column.field.fieldname, wireSql(column.field, column, `${alias}.${column.sql}`)])
  return `${jsonObjectSql([['_id', recordIdSql(table, alias)], ...values])}::text`
}

/** The order of a link's rows: the parent's own for children, and otherwise the target's. */
export function linkOrderSql(relation: Relation, alias: string, source?: string): string {
  const { table, from, to, owned } = relation
  if (from[0]!.isArray && source) return `array_position(${source}.${from[0]!.sql}, ${alias}.${to[0]!.sql}::${from[0]!.type})`
  const columns = [...owned && table.position ? [table.position] : [], ...table.key]
  return columns.map(column => `${alias}.${column.sql}`).join(', ') || recordIdSql(table, alias)
}

function linkedSql(sql: SqlWriter, relation: Relation, source: string, limit: number | undefined, valueOf: (alias: string) => string): string {
  const alias = sql.alias()
  const rows = `from ${relation.table.sql} ${alias} where ${sql.related(relation, source, alias)}`
  if (!relation.many) return `(select ${valueOf(alias)} ${rows}${relation.direction === 'back' ? ' limit 1' : ''})`
  // One more than the limit, to tell whether the list was cut.
  const page = `select ${alias}.* ${rows} order by ${linkOrderSql(relation, alias, source)}${limit ? ` limit ${limit + 1}` : ''}`
  return `(select coalesce(json_agg(${valueOf(alias)}), '[]') from (${page}) ${alias})`
}

/** The JSON of one record, with its titles and nested links. */
export function recordSql(sql: SqlWriter, { table, columns, titles, nested }: Selection, alias: string): string {
  const titleEntries = titles.map((relation): Entry => [relation.name, linkedSql(sql, relation, alias, undefined, target => titleSql(sql, relation.table, target))])
  const values = new Map(columns.map(column => [column.field.fieldname, wireSql(column.field, column, sql.column(column, alias))]))
  for (const { relation, selection, limit } of nested) values.set(relation.name, linkedSql(sql, relation, alias, limit, target => recordSql(sql, selection, target)))
  return jsonObjectSql([['_id', recordIdSql(table, alias)], ...values, ['_titles', jsonObjectSql(titleEntries)]])
}
