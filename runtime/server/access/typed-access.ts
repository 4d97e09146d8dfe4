/**
 * Access rules in PostGraphile's own queries. Its plans are shared by all callers, so the rules
 * cannot be part of them. Instead each table is marked in the SQL, and just before that runs, the
 * mark becomes a subquery of the rows and values that the caller may read. No root field, relation,
 * count, condition or order can get around it.
 *
 * The mark is itself a subquery with no rows, so SQL that reaches the database by any other way
 * reads nothing.
 */
import type { PgClient, PgClientQuery } from 'postgraphile/@dataplan/pg'
import { sql, type SQL } from 'postgraphile/pg-sql2'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { quoteName, quoteTable, type TableName } from '../database/sql.ts'
import type { Column, Table } from '../database/tables.ts'
import type { Backend, SessionState } from './session-state.ts'
import { compileRead } from './statement.ts'

const MARK = '(/* doctype */ '
const MARKED_TABLE =
  /\(\/\* doctype \*\/ select \* from ((?:"[^"]*")+\.(?:"[^"]*")+) where false\)/g

export const markTable = (table: SQL): SQL =>
  sql`(/* doctype */ select * from ${table} where false)`

function findTableBySql(tables: readonly Table[], quotedName: string): Table | undefined {
  return tables.find((table) => table.sql === quotedName)
}

function findColumnByName(table: Table, columnName: string): Column | undefined {
  return [...table.columns.values()].find((column) => column.name === columnName)
}

/** Whether some rule of the table has an `except` that ends in this name. */
function exceptsField({ doctype }: Table, fieldname: string): boolean {
  const paths = doctype.permissions.flatMap((rule) => rule.except ?? [])
  return paths.some((path) => path.split('.').at(-1) === fieldname)
}

/**
 * Whether some caller may get null for a column that holds no nulls. Any rule that names its field
 * is reason enough.
 */
export function mayBeHidden(
  { tables, registry }: Backend,
  tableName: TableName,
  columnName: string,
): boolean {
  const table = findTableBySql(tables.all, quoteTable(tableName))
  if (!table) return false
  const column = findColumnByName(table, columnName)
  if (!column || table.key.includes(column)) return false
  if (registry.ability !== undefined) return true

  // A parent's rules can hide the fields of a child table.
  const rulingTables = table.owners.length > 0 ? tables.all : [table]
  return rulingTables.some((ruling) => exceptsField(ruling, column.field.fieldname))
}

/**
 * The rows and values of a table that the caller may read. Every column keeps its position, so that
 * a function can take the row. A column that no field declares is left as it is, since no query
 * names it.
 */
function readableSql(session: SessionState, writer: SqlWriter, table: Table): string {
  const alias = writer.alias()
  const readable = session.access.tables.find(table.slug)
  const values = table.columnNames.map((name) => {
    const stored = `${alias}.${quoteName(name)}`
    const column = findColumnByName(table, name)
    if (!column) return stored
    const isReadable = readable?.columns.has(column.field.fieldname)
    // The CASE gives a null of the column's own type.
    const value = isReadable ? writer.column(column, alias) : `case when false then ${stored} end`
    return `${value} as ${column.sql}`
  })
  return `(select ${values.join(', ')}
    from ${table.sql} ${alias}
    where ${writer.where(table, alias, [])})`
}

function replaceMarks(session: SessionState, writer: SqlWriter, text: string): string {
  return text.replace(MARKED_TABLE, (mark, quotedName: string) => {
    const table = findTableBySql(session.tables.all, quotedName)
    return table ? readableSql(session, writer, table) : mark
  })
}

function restrictQuery(session: SessionState, query: PgClientQuery): PgClientQuery {
  if (!query.text.includes(MARK)) return query
  if (session.access.isUnrestricted) {
    return { ...query, text: query.text.replace(MARKED_TABLE, '$1') }
  }
  const cacheKey = `typed ${query.text}`
  const { text, name, values } = compileRead(session, cacheKey, query.values ?? [], (writer) =>
    replaceMarks(session, writer, query.text),
  )
  // A query that was not to be prepared stays without a name.
  return { ...query, text, values, name: query.name && name }
}

/** The connection, with the session's rules on every statement that PostGraphile wrote. */
export function restrictClient(session: SessionState, client: PgClient): PgClient {
  return {
    ...client,
    query: (query) => client.query(restrictQuery(session, query)),
    withTransaction: (work) =>
      client.withTransaction((inner) => work(restrictClient(session, inner))),
  }
}
