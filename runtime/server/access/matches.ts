import type { JsonObject } from '../../schema/json.ts'
import { ALWAYS, NEVER, type Condition, type SqlWriter } from '../conditions/sql-writer.ts'
import { storedColumnsOf } from '../database/row-sql.ts'
import { quoteText, type Database } from '../database/sql.ts'
import type { Column, Table } from '../database/tables.ts'
import { castOf } from '../database/values.ts'
import type { Session } from './session.ts'
import { runRead } from './statement.ts'

/** Whether a condition that was asked about holds for the row at an index. */
export type Holds = (condition: Condition, index: number) => boolean

function overriddenColumnSql(table: Table, column: Column): string {
  const stored = `stored.${column.sql}`
  if (table.key.includes(column)) return stored
  const name = quoteText(column.name)
  const override = `(wanted.overrides ->> ${name})::${castOf(column)}`
  return `case when wanted.overrides ? ${name} then ${override} else ${stored} end as ${column.sql}`
}

/** The stored rows, with other values in the columns that `wanted.overrides` names. */
function overriddenRowsSql(table: Table): string {
  const values = storedColumnsOf(table).map((column) => overriddenColumnSql(table, column))
  return `(select ${values.join(', ')} from ${table.sql} stored)`
}

/** For each key, an array with the result of each condition, or null if the row is not there. */
function testRowsSql(
  sql: SqlWriter,
  table: Table,
  conditions: readonly Condition[],
  hasOverrides: boolean,
): string {
  const lists = table.key.map((_column, index) => ({ name: `k${index}`, type: 'text' }))
  if (hasOverrides) lists.push({ name: 'overrides', type: 'jsonb' })
  const placeholders = lists.map(({ type }, index) => `$${index + 1}::${type}[]`).join(', ')
  const names = lists.map(({ name }) => name).join(', ')

  const alias = sql.alias()
  const tests = conditions.map((condition) => sql.rule(condition, alias))
  const source = hasOverrides ? overriddenRowsSql(table) : table.sql
  const keyMatches = table.key.map(
    (column, index) => `${alias}.${column.sql} = wanted.k${index}::${castOf(column)}`,
  )
  const results = `select array[${tests.join(', ')}]
    from ${source} ${alias}
    where ${keyMatches.join(' and ')}
    limit 1`
  return `select (${results})
    from unnest(${placeholders}) with ordinality wanted (${names}, place)
    order by place`
}

/** The conditions that only the database can decide, each once. */
function distinctConditions(conditions: readonly Condition[]): Condition[] {
  const byCacheKey = new Map<string, Condition>()
  for (const condition of conditions) {
    if (condition !== ALWAYS && condition !== NEVER) byCacheKey.set(condition.cacheKey, condition)
  }
  return [...byCacheKey.values()]
}

/**
 * Tests conditions on stored rows, in one statement or none. A row that is not there meets only
 * `ALWAYS`.
 *
 * @param keys one list for each column of the key
 * @param overrides for each row, the values to take in place of the stored ones. They are text for
 *   PostgreSQL, by the name of the column.
 */
export async function testRows(
  db: Database,
  session: Session,
  table: Table,
  keys: readonly (string | null)[][],
  asked: readonly Condition[],
  overrides?: readonly JsonObject[],
): Promise<Holds> {
  const conditions = distinctConditions(asked)
  if (conditions.length === 0 || !keys[0]?.length) return (condition) => condition === ALWAYS

  const values = [...keys]
  if (overrides) values.push(overrides.map((row) => JSON.stringify(row)))
  const hasOverrides = Boolean(overrides)
  const conditionKeys = conditions.map((condition) => condition.cacheKey)
  const cacheKey = `test ${table.slug} ${hasOverrides} ${JSON.stringify(conditionKeys)}`
  const rows = await runRead<[boolean[] | null]>(db, session, cacheKey, values, (sql) =>
    testRowsSql(sql, table, conditions, hasOverrides),
  )

  return (condition, rowIndex) => {
    if (condition === ALWAYS) return true
    const results = rows[rowIndex]?.[0]
    return results?.[conditionKeys.indexOf(condition.cacheKey)] === true
  }
}
