import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { castOf } from '../database/values.ts'
import { ALWAYS, NEVER, type Condition } from '../read/condition.ts'
import { runRead } from '../read/statement.ts'
import type { Session } from '../session.ts'

/** Whether a condition that was asked about holds for the row at an index. */
export type Holds = (condition: Condition, index: number) => boolean

/**
 * Tests conditions on stored rows, in one statement or none. A row that is not there meets only `ALWAYS`.
 *
 * @param keys one list for each column of the key
 */
export async function testRows(db: Database, session: Session, table: Table, keys: readonly (string | null)[][], asked: readonly Condition[]): Promise<Holds> {
  const conditions = [...new Map(asked.filter(condition => condition !== ALWAYS && condition !== NEVER).map(condition => [condition.shape, condition])).values()]
  const shapes = conditions.map(condition => condition.shape)
  const parts = table.key.map((_, part) => `k${part}`)
  const rows = conditions.length === 0 || !keys[0]?.length
    ? []
    : await runRead<[boolean[] | null]>(db, session, `test ${table.slug} ${JSON.stringify(shapes)}`, [...keys], (sql) => {
        const alias = sql.alias()
        const matches = table.key.map((column, part) => `${alias}.${column.sql} = wanted.${parts[part]}::${castOf(column)}`)
        return `select (select array[${conditions.map(condition => sql.rule(condition, alias)).join(', ')}] from ${table.sql} ${alias} where ${matches.join(' and ')} limit 1) `
          + `from unnest(${parts.map((_, part) => `$${part + 1}::text[]`).join(', ')}) with ordinality wanted (${parts.join(', ')}, place) order by place`
      })
  return (condition, index) => condition === ALWAYS || rows[index]?.[0]?.[shapes.indexOf(condition.shape)] === true
}
