import { fitIdentifier } from '../../schema/sql-names.ts'
import { quoteName, quoteText } from '../database/sql.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { wireSql, wireTextSql } from '../database/values.ts'
import type { Selection } from './selection.ts'
import type { SqlWriter } from './statement.ts'

type Entry = readonly [key: string, sql: string]

/** A function takes 100 arguments at most. */
const MOST_PAIRS = 50

/** Keys are literals rather than column aliases, which Postgres would cut at 63 bytes. */
export function jsonObjectSql(entries: readonly Entry[]): string {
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

export function titleSql(sql: SqlWriter, table: Table, alias: string): string {
  const column = table.columns.get(table.doctype.titleField ?? '')
  const id = recordIdSql(table, alias)
  return column
    ? `coalesce(${wireTextSql(column.field, column, sql.column(column, alias))}, ${id})`
    : id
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
  const values = columns.map((column): Entry => [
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

/** A value, and what must be added to the FROM clause for it. `to_json` and `json_agg` take it. */
export interface Joined {
  value: string
  joins: string
}

/** An object as a row with named columns, which Postgres turns into JSON a third faster than it runs `json_build_object`. */
function objectRow(sql: SqlWriter, entries: readonly Entry[]): Joined {
  if (entries.length === 0 || entries.some(([key]) => fitIdentifier(key) !== key))
    return { value: jsonObjectSql(entries), joins: '' }
  // With a dot, which no field has, so that it cannot be taken for a column.
  const value = `"row.${sql.alias()}"`
  return {
    value,
    joins: `, lateral (select ${entries.map(([key, column]) => `${column} as ${quoteName(key)}`).join(', ')}) ${value}`,
  }
}

function linkedSql(
  sql: SqlWriter,
  relation: Relation,
  source: string,
  limit: number | undefined,
  select: (alias: string) => Joined,
): string {
  const alias = sql.alias()
  const { value, joins } = select(alias)
  const [from, where] = [
    `from ${relation.table.sql} ${alias}`,
    `where ${sql.related(relation, source, alias)}`,
  ]
  if (!relation.many)
    return `(select ${value} ${from}${joins} ${where}${relation.direction === 'back' ? ' limit 1' : ''})`
  // One more than the limit, to tell whether the list was cut.
  const page = `select ${alias}.* ${from} ${where} order by ${linkOrderSql(relation, alias, source)}${limit ? ` limit ${limit + 1}` : ''}`
  return `(select coalesce(json_agg(${value}), '[]') from (${page}) ${alias}${joins})`
}

/** One record, with its titles and nested links. */
export function recordSql(
  sql: SqlWriter,
  { table, columns, titles, nested }: Selection,
  alias: string,
): Joined {
  const titleOf = (relation: Relation): string =>
    linkedSql(sql, relation, alias, undefined, (target) => ({
      value: titleSql(sql, relation.table, target),
      joins: '',
    }))
  const titleRow = objectRow(
    sql,
    titles.map((relation) => [relation.name, titleOf(relation)]),
  )
  const values = new Map(
    columns.map((column) => [
      column.field.fieldname,
      wireSql(column.field, column, sql.column(column, alias)),
    ]),
  )
  for (const { relation, selection, limit } of nested)
    values.set(
      relation.name,
      linkedSql(sql, relation, alias, limit, (target) => recordSql(sql, selection, target)),
    )
  const { value, joins } = objectRow(sql, [
    ['_id', recordIdSql(table, alias)],
    ...values,
    ['_titles', titleRow.value],
  ])
  return { value, joins: titleRow.joins + joins }
}
