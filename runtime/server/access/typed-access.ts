/**
 * Access rules in PostGraphile's own queries. Its plans are shared by all callers, so the rules cannot be part of them.
 * Instead each table is marked in the SQL, and just before that runs, the mark becomes a subquery of the rows and values
 * that the caller may read. No root field, relation, count, condition or order can get around it.
 * The mark is itself a subquery with no rows, so SQL that reaches the database by any other way reads nothing.
 */
import type { PgClient, PgClientQuery } from 'postgraphile/@dataplan/pg'
import { sql, type SQL } from 'postgraphile/pg-sql2'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { quoteName, quoteTable, type TableName } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import type { Backend, SessionState } from './session-state.ts'
import { compileRead } from './statement.ts'

const MARK = '(/* doctype */ '
const MARKED_TABLE =
  /\(\/\* doctype \*\/ select \* from ((?:"[^"]*")+\.(?:"[^"]*")+) where false\)/g

export const markTable = (table: SQL): SQL =>
  sql`(/* doctype */ select * from ${table} where false)`

/** Whether some caller may get null for a column that holds none. Any rule that names its field is reason enough. */
export function mayBeHidden(
  { tables: { all }, registry }: Backend,
  tableName: TableName,
  columnName: string,
): boolean {
  const quoted = quoteTable(tableName)
  const table = all.find((candidate) => candidate.sql === quoted)
  const column = [...(table?.columns.values() ?? [])].find(({ name }) => name === columnName)
  if (!column || table!.key.includes(column)) return false
  const ruling = table!.owners.length > 0 ? all : [table!]
  return (
    registry.ability !== undefined ||
    ruling.some(({ doctype }) =>
      doctype.permissions.some((rule) =>
        rule.except?.some((path) => path.split('.').at(-1) === column.field.fieldname),
      ),
    )
  )
}

/** With every column in its place, so that a function can take the row. Those that no field declares are in no query. */
function readableSql(session: SessionState, writer: SqlWriter, table: Table): string {
  const alias = writer.alias()
  const readable = session.access.tables.find(table.slug)
  const values = table.columnNames.map((name) => {
    const column = [...table.columns.values()].find((candidate) => candidate.name === name)
    const stored = `${alias}.${quoteName(name)}`
    if (!column) return stored
    return `${readable?.columns.has(column.field.fieldname) ? writer.column(column, alias) : `case when false then ${stored} end`} as ${column.sql}`
  })
  return `(select ${values.join(', ')} from ${table.sql} ${alias} where ${writer.where(table, alias, [])})`
}

function restrictQuery(session: SessionState, query: PgClientQuery): PgClientQuery {
  if (!query.text.includes(MARK)) return query
  if (session.access.isUnrestricted)
    return { ...query, text: query.text.replace(MARKED_TABLE, '$1') }
  const { text, name, values } = compileRead(
    session,
    `typed ${query.text}`,
    query.values ?? [],
    (writer) =>
      query.text.replace(MARKED_TABLE, (marked, name: string) => {
        const table = session.tables.all.find((candidate) => candidate.sql === name)
        return table ? readableSql(session, writer, table) : marked
      }),
  )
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
