import { required } from '../../schema/assert.ts'
import { parseJson, type JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import { compileRead, runRead } from '../access/statement.ts'
import { JsonText } from '../database/json-text.ts'
import type { Database } from '../database/sql.ts'
import { finishRecords, needsNoFinishing } from './finish.ts'
import type { ListQuery, RowSet } from './list-query.ts'
import { pageSql, rowsSql, type PageRow } from './list-sql.ts'
import { runNestedRead } from './nested-rows.ts'
import { encodeCursor } from './ordering.ts'
import { recordSql } from './record-json.ts'

export interface Page {
  data: JsonObject[] | JsonText
  hasMore: boolean
  cursor: string | null
  truncatedLinks: string[]
}

const AGGREGATE_HAS_ROW = 'An aggregate with no grouping returns one row'

/** The SQL depends on which of the cursor's values are null, but not on the values themselves. */
function pageCacheKey({ selection, condition, ordering, limit, offset, after }: ListQuery): string {
  const cursorNulls = after?.map((value) => value === null)
  const paging = `${limit} ${offset > 0} ${cursorNulls}`
  return `page ${paging} ${ordering.cacheKey} ${selection.cacheKey} ${condition.cacheKey}`
}

/** The values of a page's parameters, in the order in which `rowsSql` numbers them. */
function pageValues({ values, after, offset }: ListQuery): unknown[] {
  const allValues = [...values]
  if (after) allValues.push(...after.filter((value) => value !== null))
  if (offset > 0) allValues.push(offset)
  return allValues
}

/** @param asText lets the records come as a `JsonText` */
export async function readPage(
  db: Database,
  session: Session,
  query: ListQuery,
  asText = false,
): Promise<Page> {
  const { selection, ordering, limit } = query
  const [row] = await runNestedRead<PageRow>(db, session, {
    cacheKey: pageCacheKey(query),
    values: pageValues(query),
    selection,
    count: limit,
    rowsSql: (sql) => `select * from (${rowsSql(sql, query)}) page limit ${limit}`,
    readSql: (sql) => pageSql(sql, query),
  })
  const [text, hasMore, lastSortValues] = required(row, AGGREGATE_HAS_ROW)
  const cursor = hasMore && lastSortValues ? encodeCursor(ordering, lastSortValues) : null

  if (text && asText && needsNoFinishing(session, selection, text)) {
    return { data: new JsonText(text), hasMore, cursor, truncatedLinks: [] }
  }
  const data = parseJson(text ?? '[]') as JsonObject[]
  const truncatedLinks = await finishRecords(db, session, selection, data)
  return { data, hasMore, cursor, truncatedLinks }
}

/**
 * A statement for every row that matches, each as JSON in the column `record`. It has no limit,
 * because it is meant to be read through a database cursor.
 */
export function compileAllRows(
  session: Session,
  query: Omit<ListQuery, 'limit' | 'offset' | 'after'>,
): { text: string; values: unknown[] } {
  const { ordering, selection, condition, values } = query
  const cacheKey = `all ${ordering.cacheKey} ${selection.cacheKey} ${condition.cacheKey}`
  return compileRead(session, cacheKey, values, (sql) => {
    const alias = sql.alias()
    const record = recordSql(sql, selection, alias)
    const rows = rowsSql(sql, { ...query, limit: Infinity, offset: 0 })
    return `select to_json(${record.value})::text as record from (${rows}) ${alias}${record.joins}`
  })
}

export async function countRows(
  db: Database,
  session: Session,
  { table, condition, values }: RowSet,
): Promise<number> {
  const cacheKey = `count ${table.slug} ${condition.cacheKey}`
  const [row] = await runRead<[string]>(db, session, cacheKey, values, (sql) => {
    const alias = sql.alias()
    const where = sql.where(table, alias, [condition.toSql(sql, alias)])
    return `select count(*) from ${table.sql} ${alias} where ${where}`
  })
  const [count] = required(row, AGGREGATE_HAS_ROW)
  return Number(count)
}
