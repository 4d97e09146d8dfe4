import type { Access } from '../access/access.ts'
import type { Session } from '../access/session.ts'
import { runRead } from '../access/statement.ts'
import { replaceRuleValues } from '../conditions/parameters.ts'
import type { Condition, SqlWriter } from '../conditions/sql-writer.ts'
import { quoteText, type Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { castOf, parseRecordId, toSqlText } from '../database/values.ts'
import { ruledColumnsOf, type RowNotice } from '../write/store/notices.ts'

const TEXT_LIST = { fieldtype: 'Data', multiple: true } as const

const valuesAsJson = new WeakMap<Access, string>()

function valuesOf(access: Access): string {
  if (!valuesAsJson.has(access))
    valuesAsJson.set(
      access,
      JSON.stringify(
        access.values.map((value) =>
          Array.isArray(value) ? toSqlText(TEXT_LIST, 'text', value) : value,
        ),
      ),
    )
  return valuesAsJson.get(access)!
}

/** False for a rule that reads a column of which notices say nothing. */
function wasReadableSql(
  { registry }: Session,
  sql: SqlWriter,
  table: Table,
  condition: Condition,
): string {
  const [alias, known] = [sql.alias(), ruledColumnsOf(table, registry)]
  const test = sql.rule(condition, alias) ?? 'true'
  if (
    known.length === 0 ||
    [...table.columns.values()].some(
      (column) => !known.includes(column) && test.includes(`${alias}.${column.sql}`),
    )
  )
    return 'false'
  const row = known
    .map(
      (column) =>
        `(changed.before ->> ${quoteText(column.name)})::${castOf(column)} as ${column.sql}`,
    )
    .join(', ')
  return `(changed.before ?& array[${known.map(({ name }) => quoteText(name)).join(', ')}] and exists (select from (select ${row}) ${alias} where ${test}))`
}

/**
 * For each of some callers, the places of the rows that they may read now or could read before.
 * It is one statement for all whose rules have the shape of the session's, whatever their values.
 */
export async function findAudience(
  db: Database,
  session: Session,
  table: Table,
  accesses: readonly Access[],
  rows: readonly RowNotice[],
  most: number,
): Promise<number[][]> {
  const changed = JSON.stringify(
    rows.map(([id, , before], place) => ({ place, before, key: parseRecordId(table, id) })),
  )
  // The database's own policies cannot judge a row that is no longer there.
  const hasPast = !session.pgSettings
  const found = await runRead<[number[]]>(
    db,
    session,
    `audience ${table.slug} ${hasPast}`,
    [changed, `[${accesses.map(valuesOf).join()}]`, most],
    (sql) => {
      const [alias, condition] = [sql.alias(), session.access.readableRows(table)]
      const matches = table.key.map(
        (column, part) => `${alias}.${column.sql} = (changed.key ->> ${part})::${castOf(column)}`,
      )
      const isReadable = `(select true from ${table.sql} ${alias} where ${sql.where(table, alias, matches)} limit 1)`
      return replaceRuleValues(
        `with changed as materialized (select * from jsonb_to_recordset($1::jsonb) as given (place integer, key jsonb, before jsonb))
      select array(select changed.place from changed where ${isReadable} or ${hasPast ? wasReadableSql(session, sql, table, condition) : 'false'} limit $3)
      from jsonb_array_elements($2::jsonb) with ordinality caller (slots, place) order by caller.place`,
        (slot) => `(caller.slots ->> ${slot})`,
      )
    },
  )
  return found.map(([places]) => places)
}
