import { fitIdentifier } from '../../schema/sql-names.ts'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { jsonObjectSql, linkOrderSql, recordIdSql, type JsonEntry } from '../database/row-sql.ts'
import { quoteName } from '../database/sql.ts'
import type { Relation, Table } from '../database/tables.ts'
import { wireSql, wireTextSql } from '../database/values.ts'
import type { Selection } from './selection.ts'

export function titleSql(sql: SqlWriter, table: Table, alias: string): string {
  const column = table.columns.get(table.doctype.titleField ?? '')
  const id = recordIdSql(table, alias)
  return column
    ? `coalesce(${wireTextSql(column.field, column, sql.column(column, alias))}, ${id})`
    : id
}

/** A value, and what must be added to the FROM clause for it. `to_json` and `json_agg` take it. */
export interface Joined {
  value: string
  joins: string
}

/** An object as a row with named columns, which Postgres turns into JSON a third faster than it runs `json_build_object`. */
function objectRow(sql: SqlWriter, entries: readonly JsonEntry[]): Joined {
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
