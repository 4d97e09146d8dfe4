/**
 * Lists inside lists multiply, so a read of few records can stand for more rows than PostgreSQL could ever turn into JSON.
 * Most such reads are small in fact. So they count their rows first, in the same statement, and stop counting at the limit.
 */
import type { Session } from '../access/session.ts'
import { runRead } from '../access/statement.ts'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { linkOrderSql } from '../database/row-sql.ts'
import type { Database } from '../database/sql.ts'
import { limitError } from '../limits.ts'
import type { Selection } from './selection.ts'

/** A read of records with their nested links. */
export interface NestedRead {
  cacheKey: string
  values: unknown[]
  selection: Selection
  /** The most records that it can return. */
  count: number
  /** A query for the rows of those records. */
  rowsSql: (sql: SqlWriter) => string
  readSql: (sql: SqlWriter) => string
}

/** A list is read with one row past its limit, to tell whether it was cut. */
function maxNestedRows({ nested }: Selection): number {
  return nested.reduce(
    (total, { relation, selection, limit }) =>
      total + (relation.many ? limit + 1 : 1) * (1 + maxNestedRows(selection)),
    0,
  )
}

/** A query with one row for each record that is nested in the row `source`. */
function nestedRowsSql(sql: SqlWriter, { nested }: Selection, source: string): string {
  return nested
    .map(({ relation, selection, limit }) => {
      const alias = sql.alias()
      const order = relation.many
        ? `order by ${linkOrderSql(relation, alias, source)} limit ${limit + 1}`
        : 'limit 1'
      const linked = `select ${alias}.* from ${relation.table.sql} ${alias} where ${sql.related(relation, source, alias)} ${order}`
      const below =
        selection.nested.length > 0
          ? `, lateral (select 1 union all ${nestedRowsSql(sql, selection, alias)}) ${sql.alias()}`
          : ''
      return `select 1 from (${linked}) ${alias}${below}`
    })
    .join(' union all ')
}

function guardedSql(sql: SqlWriter, { values, selection, rowsSql, readSql }: NestedRead): string {
  const allowed = `$${values.length + 1}::bigint`
  const alias = sql.alias()
  const nested = `select 1 from (${rowsSql(sql)}) ${alias}, lateral (${nestedRowsSql(sql, selection, alias)}) ${sql.alias()}`
  // `offset 0` keeps the test above the read, which then does not start at all.
  return `with size as materialized (select count(*) <= ${allowed} as fits from (${nested} limit ${allowed} + 1) counted)
    select answer.*, size.fits from size left join lateral (select * from (select * from (${readSql(sql)}) inner_read offset 0) whole where size.fits offset 0) answer on true`
}

/** Runs the read, or throws `LIMIT` if it has more nested rows than the request has left. */
export async function runNestedRead<Row extends unknown[]>(
  db: Database,
  session: Session,
  read: NestedRead,
): Promise<readonly Row[]> {
  const { limits, rowsAsked } = session
  const allowed = limits.totalRows - rowsAsked
  if (read.selection.nested.length === 0 || read.count * maxNestedRows(read.selection) <= allowed)
    return runRead<Row>(db, session, read.cacheKey, read.values, read.readSql)

  const rows = await runRead<Row>(
    db,
    session,
    `guarded ${read.cacheKey}`,
    [...read.values, String(Math.max(0, allowed))],
    (sql) => guardedSql(sql, read),
  )
  if (rows[0]?.at(-1) !== false) return rows
  // The request's other reads need not count as far again.
  session.rowsAsked = Math.max(session.rowsAsked, limits.totalRows)
  throw limitError(
    limits,
    'totalRows',
    'The number of rows that this request asks for, nested ones included,',
  )
}
