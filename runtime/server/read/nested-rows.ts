/**
 * Lists inside lists multiply, so a read of few records can stand for more rows than PostgreSQL
 * could ever turn into JSON. Most such reads are small in fact. So they count their rows first, in
 * the same statement, and stop counting at the limit.
 */
import type { Session } from '../access/session.ts'
import { runRead } from '../access/statement.ts'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { linkOrderSql } from '../database/row-sql.ts'
import type { Database } from '../database/sql.ts'
import { limitError } from '../limits.ts'
import type { NestedLink, Selection } from './selection.ts'

/** A read of records with their nested links. */
export interface NestedRead {
  cacheKey: string
  values: unknown[]
  selection: Selection
  /** The most records that it can return. */
  count: number
  /** A query for the rows of those records. */
  rowsSql: (sql: SqlWriter) => string
  /** The statement of the read itself. */
  readSql: (sql: SqlWriter) => string
}

/** The most rows that can be nested in one record. */
function maxNestedRows({ nested }: Selection): number {
  let total = 0
  for (const { relation, selection, limit } of nested) {
    // A list is read with one row past its limit, to tell whether it was cut.
    const linkedRows = relation.many ? limit + 1 : 1
    total += linkedRows * (1 + maxNestedRows(selection))
  }
  return total
}

/** A query with one row for each record of one link, and for each that is nested in those. */
function linkRowsSql(sql: SqlWriter, link: NestedLink, source: string): string {
  const { relation, selection, limit } = link
  const alias = sql.alias()
  const orderAndLimit = relation.many
    ? `order by ${linkOrderSql(relation, alias, source)} limit ${limit + 1}`
    : 'limit 1'
  const linked = `select ${alias}.*
    from ${relation.table.sql} ${alias}
    where ${sql.related(relation, source, alias)}
    ${orderAndLimit}`
  const rows = `select 1 from (${linked}) ${alias}`
  if (selection.nested.length === 0) return rows

  const selfAndNested = `select 1 union all ${nestedRowsSql(sql, selection, alias)}`
  return `${rows}, lateral (${selfAndNested}) ${sql.alias()}`
}

/** A query with one row for each record that is nested in the row `source`. */
function nestedRowsSql(sql: SqlWriter, { nested }: Selection, source: string): string {
  return nested.map((link) => linkRowsSql(sql, link, source)).join(' union all ')
}

/**
 * The read, with a last column `fits` that tells whether its nested rows are within the allowance.
 * The allowance is the parameter after the read's own.
 */
function guardedSql(sql: SqlWriter, { values, selection, rowsSql, readSql }: NestedRead): string {
  const allowance = `$${values.length + 1}::bigint`
  const alias = sql.alias()
  const nestedRows = `select 1
    from (${rowsSql(sql)}) ${alias},
      lateral (${nestedRowsSql(sql, selection, alias)}) ${sql.alias()}`
  const size = `select count(*) <= ${allowance} as fits
    from (${nestedRows} limit ${allowance} + 1) counted`
  // `offset 0` keeps the test of `fits` above the read, so that a read which is too large never
  // starts.
  const answer = `select *
    from (select * from (${readSql(sql)}) inner_read offset 0) whole
    where size.fits
    offset 0`
  return `with size as materialized (${size})
    select answer.*, size.fits
    from size
    left join lateral (${answer}) answer on true`
}

/** Runs the read, or throws `LIMIT` if it has more nested rows than the request has left. */
export async function runNestedRead<Row extends unknown[]>(
  db: Database,
  session: Session,
  read: NestedRead,
): Promise<readonly Row[]> {
  const { limits, rowsAsked } = session
  const { cacheKey, values, selection, count } = read
  const rowsLeft = limits.totalRows - rowsAsked
  const alwaysFits = selection.nested.length === 0 || count * maxNestedRows(selection) <= rowsLeft
  if (alwaysFits) return runRead<Row>(db, session, cacheKey, values, read.readSql)

  const guardedValues = [...values, String(Math.max(0, rowsLeft))]
  const rows = await runRead<Row>(db, session, `guarded ${cacheKey}`, guardedValues, (sql) =>
    guardedSql(sql, read),
  )
  const fits = rows[0]?.at(-1) !== false
  if (fits) return rows

  // The allowance is marked as spent, so that the request's other reads need not count as far.
  session.rowsAsked = Math.max(session.rowsAsked, limits.totalRows)
  throw limitError(
    limits,
    'totalRows',
    'The number of rows that this request asks for, nested ones included,',
  )
}
