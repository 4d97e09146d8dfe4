import { fitIdentifier } from '../../schema/sql-names.ts'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { jsonObjectSql, linkOrderSql, recordIdSql, type JsonEntry } from '../database/row-sql.ts'
import { quoteName } from '../database/sql.ts'
import type { Relation, Table } from '../database/tables.ts'
import { wireSql, wireTextSql } from '../database/values.ts'
import type { NestedLink, Selection } from './selection.ts'

/** A record's title as text, or its id if it has none. */
export function titleSql(sql: SqlWriter, table: Table, alias: string): string {
  const column = table.columns.get(table.doctype.titleField ?? '')
  const id = recordIdSql(table, alias)
  if (!column) return id
  const title = wireTextSql(column.field, column, sql.column(column, alias))
  return `coalesce(${title}, ${id})`
}

/** The SQL of a value that `to_json` and `json_agg` can take. */
export interface JsonValueSql {
  value: string
  /** What the value needs at the end of the FROM clause. */
  joins: string
}

/**
 * An object, written as a row with named columns. Postgres turns a row into JSON a third faster
 * than it runs `json_build_object`, which serves only where the keys cannot be names of columns.
 */
function objectSql(sql: SqlWriter, entries: readonly JsonEntry[]): JsonValueSql {
  const canBeRow = entries.length > 0 && entries.every(([key]) => fitIdentifier(key) === key)
  if (!canBeRow) return { value: jsonObjectSql(entries), joins: '' }

  // The alias has a dot, which no field has, so that it cannot be taken for a column.
  const rowAlias = `"row.${sql.alias()}"`
  const columns = entries.map(([key, value]) => `${value} as ${quoteName(key)}`)
  return { value: rowAlias, joins: `, lateral (select ${columns.join(', ')}) ${rowAlias}` }
}

/**
 * A subquery for the value of a link from the row `source`: one value, or a JSON array for a list.
 *
 * @param select writes the value for one linked row
 */
function linkedSql(
  sql: SqlWriter,
  relation: Relation,
  source: string,
  limit: number | undefined,
  select: (alias: string) => JsonValueSql,
): string {
  const alias = sql.alias()
  const { value, joins } = select(alias)
  const from = `from ${relation.table.sql} ${alias}`
  const where = `where ${sql.related(relation, source, alias)}`
  if (!relation.many) {
    // More than one row may link back to the source.
    const firstOnly = relation.direction === 'back' ? ' limit 1' : ''
    return `(select ${value} ${from}${joins} ${where}${firstOnly})`
  }

  const orderBy = `order by ${linkOrderSql(relation, alias, source)}`
  // One row past the limit is read, to tell whether the list was cut.
  const limitClause = limit ? ` limit ${limit + 1}` : ''
  const rows = `select ${alias}.* ${from} ${where} ${orderBy}${limitClause}`
  return `(select coalesce(json_agg(${value}), '[]') from (${rows}) ${alias}${joins})`
}

function linkTitleSql(sql: SqlWriter, relation: Relation, source: string): string {
  return linkedSql(sql, relation, source, undefined, (alias) => ({
    value: titleSql(sql, relation.table, alias),
    joins: '',
  }))
}

function nestedLinkSql(sql: SqlWriter, link: NestedLink, source: string): string {
  const { relation, selection, limit } = link
  return linkedSql(sql, relation, source, limit, (alias) => recordSql(sql, selection, alias))
}

/** One record, with its titles and nested links. */
export function recordSql(sql: SqlWriter, selection: Selection, alias: string): JsonValueSql {
  const titleEntries = selection.titles.map((relation): JsonEntry => [
    relation.name,
    linkTitleSql(sql, relation, alias),
  ])
  const titles = objectSql(sql, titleEntries)

  const values = new Map<string, string>()
  for (const column of selection.columns) {
    values.set(column.field.fieldname, wireSql(column.field, column, sql.column(column, alias)))
  }
  // A nested record takes the place of the key in its Link field.
  for (const link of selection.nested) {
    values.set(link.relation.name, nestedLinkSql(sql, link, alias))
  }

  // `_id` must come first, because `needsNoFinishing` counts records by it.
  const record = objectSql(sql, [
    ['_id', recordIdSql(selection.table, alias)],
    ...values,
    ['_titles', titles.value],
  ])
  return { value: record.value, joins: titles.joins + record.joins }
}
