import type { Access } from '../access/access.ts'
import type { Session } from '../access/session.ts'
import { runRead } from '../access/statement.ts'
import { replaceRuleValues } from '../conditions/parameters.ts'
import type { SqlWriter } from '../conditions/sql-writer.ts'
import { quoteText, type Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { castOf, parseRecordId, toSqlText } from '../database/values.ts'
import { ruledColumnsOf, type RowNotice } from '../write/store/notices.ts'

const TEXT_LIST = { fieldtype: 'Data', multiple: true } as const

/** The changed rows of one table, and the callers who may be told of them. */
export interface AudienceQuery {
  /** The session of any one of the callers. The rules of all the others have the same shape. */
  session: Session
  table: Table
  /** The rules of each caller. */
  accesses: readonly Access[]
  rows: readonly RowNotice[]
}

const ruleValuesByAccess = new WeakMap<Access, string>()

/** The values of a caller's rules as a JSON array, in which a list is Postgres array text. */
function ruleValuesAsJson(access: Access): string {
  let json = ruleValuesByAccess.get(access)
  if (json === undefined) {
    const values = access.values.map((value) =>
      Array.isArray(value) ? toSqlText(TEXT_LIST, 'text', value) : value,
    )
    json = JSON.stringify(values)
    ruleValuesByAccess.set(access, json)
  }
  return json
}

/** Tests whether the caller may read the changed row as it is now. */
function isReadableSql(sql: SqlWriter, table: Table): string {
  const alias = sql.alias()
  const keyMatches = table.key.map(
    (column, index) => `${alias}.${column.sql} = (changed.key ->> ${index})::${castOf(column)}`,
  )
  const where = sql.where(table, alias, keyMatches)
  return `(select true from ${table.sql} ${alias} where ${where} limit 1)`
}

/**
 * Tests whether the caller could read the changed row before, by the earlier values in its notice.
 * It is false if a rule reads a column that notices do not hold.
 */
function wasReadableSql({ access, registry }: Session, sql: SqlWriter, table: Table): string {
  const alias = sql.alias()
  const noticeColumns = ruledColumnsOf(table, registry)
  const rule = sql.rule(access.readableRows(table), alias) ?? 'true'
  if (noticeColumns.length === 0) return 'false'
  const readsOtherColumns = [...table.columns.values()].some(
    (column) => !noticeColumns.includes(column) && rule.includes(`${alias}.${column.sql}`),
  )
  if (readsOtherColumns) return 'false'

  const names = noticeColumns.map(({ name }) => quoteText(name))
  const earlierValues = noticeColumns.map(
    (column) =>
      `(changed.before ->> ${quoteText(column.name)})::${castOf(column)} as ${column.sql}`,
  )
  const hasAllValues = `changed.before ?& array[${names.join(', ')}]`
  const earlierRow = `(select ${earlierValues.join(', ')}) ${alias}`
  return `(${hasAllValues} and exists (select from ${earlierRow} where ${rule}))`
}

/** The statement takes the changed rows ($1), each caller's rule values ($2) and a limit ($3). */
function audienceSql(session: Session, sql: SqlWriter, table: Table, checksPast: boolean): string {
  const isReadable = isReadableSql(sql, table)
  const wasReadable = checksPast ? wasReadableSql(session, sql, table) : 'false'
  const text = `
    with changed as materialized (
      select *
      from jsonb_to_recordset($1::jsonb) as given (row_index integer, key jsonb, before jsonb)
    )
    select array(
      select changed.row_index from changed
      where ${isReadable} or ${wasReadable}
      limit $3
    )
    from jsonb_array_elements($2::jsonb) with ordinality caller (slots, ordinal)
    order by caller.ordinal`
  return replaceRuleValues(text, (slot) => `(caller.slots ->> ${slot})`)
}

/**
 * For each caller, the indexes of the rows that they may read now or could read before. One
 * statement serves all the callers, whatever the values of their rules.
 *
 * @param maxRows how many indexes to return for one caller at most
 */
export async function findAudience(
  db: Database,
  { session, table, accesses, rows }: AudienceQuery,
  maxRows: number,
): Promise<number[][]> {
  const changed = rows.map(([id, , before], index) => ({
    row_index: index,
    before,
    key: parseRecordId(table, id),
  }))
  const callers = `[${accesses.map(ruleValuesAsJson).join()}]`
  // The database's own policies cannot judge a row that is no longer there.
  const checksPast = !session.pgSettings
  const found = await runRead<[number[]]>(
    db,
    session,
    `audience ${table.slug} ${checksPast}`,
    [JSON.stringify(changed), callers, maxRows],
    (sql) => audienceSql(session, sql, table, checksPast),
  )
  return found.map(([rowIndexes]) => rowIndexes)
}
