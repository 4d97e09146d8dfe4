import type { JsonObject } from '../../schema/json.ts'
import { ALWAYS, NEVER, type Condition } from '../conditions/sql-writer.ts'
import { quoteText, type Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { castOf } from '../database/values.ts'
import type { Session } from './session.ts'
import { runRead } from './statement.ts'

/** Whether a condition that was asked about holds for the row at an index. */
export type Holds = (condition: Condition, index: number) => boolean

/** The stored row, with other values in the columns that `wanted.overrides` names. */
function overriddenSql(table: Table): string {
  const values = [...table.columns.values(), ...(table.position ? [table.position] : [])].map(
    (column) => {
      const name = quoteText(column.name)
      if (table.key.includes(column)) return `stored.${column.sql}`
      return `case when wanted.overrides ? ${name} then (wanted.overrides ->> ${name})::${castOf(column)} else stored.${column.sql} end as ${column.sql}`
    },
  )
  return `(select ${values.join(', ')} from ${table.sql} stored)`
}

/**
 * Tests conditions on stored rows, in one statement or none. A row that is not there meets only `ALWAYS`.
 *
 * @param keys one list for each column of the key
 * @param overrides for each row, values to take in place of the stored ones: text for PostgreSQL, by column
 */
export async function testRows(
  db: Database,
  session: Session,
  table: Table,
  keys: readonly (string | null)[][],
  asked: readonly Condition[],
  overrides?: readonly JsonObject[],
): Promise<Holds> {
  const conditions = [
    ...new Map(
      asked
        .filter((condition) => condition !== ALWAYS && condition !== NEVER)
        .map((condition) => [condition.cacheKey, condition]),
    ).values(),
  ]
  const cacheKeys = conditions.map((condition) => condition.cacheKey)
  if (conditions.length === 0 || !keys[0]?.length) return (condition) => condition === ALWAYS

  const lists = table.key.map((_, part) => ({ name: `k${part}`, type: 'text' }))
  const values = [...keys]
  if (overrides) {
    lists.push({ name: 'overrides', type: 'jsonb' })
    values.push(overrides.map((row) => JSON.stringify(row)))
  }
  const rows = await runRead<[boolean[] | null]>(
    db,
    session,
    `test ${table.slug} ${Boolean(overrides)} ${JSON.stringify(cacheKeys)}`,
    values,
    (sql) => {
      const alias = sql.alias()
      const tests = conditions.map((condition) => sql.rule(condition, alias))
      const matches = table.key.map(
        (column, part) => `${alias}.${column.sql} = wanted.k${part}::${castOf(column)}`,
      )
      return (
        `select (select array[${tests.join(', ')}] from ${overrides ? overriddenSql(table) : table.sql} ${alias} where ${matches.join(' and ')} limit 1) ` +
        `from unnest(${lists.map(({ type }, index) => `$${index + 1}::${type}[]`).join(', ')}) with ordinality wanted (${lists.map(({ name }) => name).join(', ')}, place) order by place`
      )
    },
  )
  return (condition, index) =>
    condition === ALWAYS || rows[index]?.[0]?.[cacheKeys.indexOf(condition.cacheKey)] === true
}
