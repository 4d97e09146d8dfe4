import { parseJson, type JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Session } from '../access/session.ts'
import { countRequestedRows, compileRead, runRead } from '../access/statement.ts'
import { all } from '../conditions/condition.ts'
import { throwInvalidRead } from '../conditions/errors.ts'
import { FilterParser } from '../conditions/filter.ts'
import { Parameters } from '../conditions/parameters.ts'
import { Joins } from '../conditions/paths.ts'
import { searchColumnsOf, searchCondition, SearchText } from '../conditions/search.ts'
import { ALWAYS, type Condition, type SqlWriter } from '../conditions/sql-writer.ts'
import { specOfColumnType } from '../database/column-types.ts'
import { JsonText } from '../database/json-text.ts'
import { recordIdSql } from '../database/row-sql.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { castOf, wireTextSql } from '../database/values.ts'
import { enforceLimit } from '../limits.ts'
import { finishRecords, needsNoFinishing } from './finish.ts'
import { keysetBranches } from './keyset.ts'
import { runNestedRead } from './nested-rows.ts'
import { decodeCursor, encodeCursor, resolveOrdering, type Ordering } from './ordering.ts'
import { recordSql } from './record-json.ts'
import { resolveSelection, type Selection } from './selection.ts'

export interface ListArguments {
  filters?: unknown
  search?: string | null
  orderBy?: string | null
  limit?: number | null
  offset?: number | null
  after?: string | null
  options?: unknown
}

/** Which rows a read is about. */
export interface RowSet {
  table: Table
  condition: Condition
  values: unknown[]
}

export interface ListQuery extends RowSet {
  selection: Selection & { cacheKey: string }
  ordering: Ordering
  limit: number
  offset: number
  after?: (string | null)[]
}

export interface Page {
  data: JsonObject[] | JsonText
  hasMore: boolean
  cursor: string | null
  truncatedLinks: string[]
}

const PLACE = '"stonecrop.place"'
const sortColumn = (index: number): string => `"stonecrop.${index}"`

export function checkCount(name: string, value: number): number {
  return Number.isSafeInteger(value) && value >= 0
    ? value
    : throwInvalidRead(`"${name}" must be a whole number from 0 up, not ${show(value)}.`)
}

export function resolveLimit(session: Session, written: number | null | undefined): number {
  const limit = checkCount('limit', written ?? session.limits.defaultPageSize)
  enforceLimit(session.limits, 'maxPageSize', limit, 'The page size')
  countRequestedRows(session, limit)
  return limit
}

export function parseRowSet(
  session: Session,
  table: Table,
  { filters, search }: ListArguments,
): RowSet {
  const parameters = new Parameters()
  const filter =
    filters === undefined || filters === null
      ? ALWAYS
      : new FilterParser(session, parameters).parse(table, filters)
  const condition = search?.trim()
    ? all([
        filter,
        searchCondition(searchColumnsOf(table), new SearchText(session, search, parameters)),
      ])
    : filter
  return { table, condition, values: parameters.values }
}

export function parseListQuery(session: Session, table: Table, args: ListArguments): ListQuery {
  const ordering = resolveOrdering(session, table, args.orderBy)
  return {
    ...parseRowSet(session, table, args),
    ordering,
    selection: resolveSelection(session, table, args.options, true),
    limit: resolveLimit(session, args.limit),
    offset: checkCount('offset', args.offset ?? 0),
    after: args.after ? decodeCursor(ordering, args.after) : undefined,
  }
}

/** The rows of the page and one more, with their sort values. The limit is written out, since Postgres plans better knowing it. */
function rowsSql(
  sql: SqlWriter,
  { table, condition, values, ordering, limit, offset, after }: ListQuery,
): string {
  const alias = sql.alias()
  const joins = new Joins(sql, alias)
  let parameters = values.length
  const bounds = ordering.keys.map((key, index) => ({
    ...key,
    value: key.path ? joins.valueOf(key.path) : recordIdSql(table, alias),
    placeholder:
      typeof after?.[index] === 'string'
        ? `$${++parameters}::${key.path ? castOf(key.path.column) : 'text'}`
        : undefined,
  }))
  const order = `order by ${bounds.map((bound, index) => `${sortColumn(index)}${bound.descending ? ' desc' : ''}`).join(', ')}`
  const skip = offset > 0 ? `$${++parameters}::bigint` : undefined
  const select = (range?: string): string =>
    `select ${alias}.*, ${bounds.map((bound, index) => `${bound.value} as ${sortColumn(index)}`).join(', ')} ` +
    `from ${table.sql} ${alias}${joins.clause} where ${sql.where(table, alias, [condition.toSql(sql, alias), range])} ${order}`

  const branches = after ? keysetBranches(bounds) : [undefined]
  const rows =
    branches.length === 1
      ? select(branches[0])
      : `${branches.map((range) => `(${select(range)} limit ${limit + 1}${skip ? ` + ${skip}` : ''})`).join(' union all ')} ${order}`
  return limit === Infinity ? rows : `${rows} limit ${limit + 1}${skip ? ` offset ${skip}` : ''}`
}

/** JSON and titles are built above the limit and offset, and so only for the rows returned. */
function pageSql(sql: SqlWriter, query: ListQuery): string {
  const { selection, ordering, limit } = query
  const alias = sql.alias()
  const sortValues = ordering.keys.map(({ path }, index) =>
    path
      ? wireTextSql(specOfColumnType(path.column), path.column, sortColumn(index))
      : sortColumn(index),
  )
  const { value, joins } = recordSql(sql, selection, alias)
  return (
    `select (json_agg(${value}) filter (where ${PLACE} <= ${limit}))::text, count(*) > ${limit}, ` +
    `min(to_json(array[${sortValues.join(', ')}])::text) filter (where ${PLACE} = ${limit}) ` +
    `from (select page.*, row_number() over () as ${PLACE} from (${rowsSql(sql, query)}) page) ${alias}${joins}`
  )
}

/** @param asText lets the records come as a `JsonText` */
export async function readPage(
  db: Database,
  session: Session,
  query: ListQuery,
  asText = false,
): Promise<Page> {
  const { selection, condition, ordering, limit, offset, after } = query
  const cacheKey = `page ${limit} ${offset > 0} ${after?.map((value) => value === null)} ${ordering.cacheKey} ${selection.cacheKey} ${condition.cacheKey}`
  const values = [
    ...query.values,
    ...(after?.filter((value) => value !== null) ?? []),
    ...(offset > 0 ? [offset] : []),
  ]
  const [row] = await runNestedRead<[string | null, boolean, string | null]>(db, session, {
    cacheKey,
    values,
    selection,
    count: limit,
    rowsSql: (sql) => `select * from (${rowsSql(sql, query)}) page limit ${limit}`,
    readSql: (sql) => pageSql(sql, query),
  })
  const [text, hasMore, last] = row!
  const cursor = hasMore && last ? encodeCursor(ordering, last) : null
  if (text && asText && needsNoFinishing(session, selection, text))
    return { data: new JsonText(text), hasMore, cursor, truncatedLinks: [] }
  const data = parseJson(text ?? '[]') as JsonObject[]
  return {
    data,
    hasMore,
    cursor,
    truncatedLinks: await finishRecords(db, session, selection, data),
  }
}

/** A statement for every row that matches, each as JSON in the column `record`. It is for a cursor, and so has no limit. */
export function compileAllRows(
  session: Session,
  query: Omit<ListQuery, 'limit' | 'offset' | 'after'>,
): { text: string; values: unknown[] } {
  return compileRead(
    session,
    `all ${query.ordering.cacheKey} ${query.selection.cacheKey} ${query.condition.cacheKey}`,
    query.values,
    (sql) => {
      const alias = sql.alias()
      const { value, joins } = recordSql(sql, query.selection, alias)
      return `select to_json(${value})::text as record from (${rowsSql(sql, { ...query, limit: Infinity, offset: 0 })}) ${alias}${joins}`
    },
  )
}

export async function countRows(
  db: Database,
  session: Session,
  { table, condition, values }: RowSet,
): Promise<number> {
  const [row] = await runRead<[string]>(
    db,
    session,
    `count ${table.slug} ${condition.cacheKey}`,
    values,
    (sql) => {
      const alias = sql.alias()
      return `select count(*) from ${table.sql} ${alias} where ${sql.where(table, alias, [condition.toSql(sql, alias)])}`
    },
  )
  return Number(row![0])
}
