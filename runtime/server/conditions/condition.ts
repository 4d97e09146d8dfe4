import type { Column, Relation } from '../database/tables.ts'
import { ALWAYS, NEVER, type Condition, type SqlWriter } from './sql-writer.ts'

/** @param neutral the condition that makes no difference under this operator */
function combine(operands: Condition[], operator: 'and' | 'or', neutral: Condition): Condition {
  const conditions = operands.filter((condition) => condition !== neutral)
  if (conditions.length < 2) return conditions[0] ?? neutral
  return {
    cacheKey: `${operator}(${conditions.map((condition) => condition.cacheKey).join()})`,
    toSql(sql, alias) {
      const parts = conditions.map((condition) => condition.toSql(sql, alias))
      return `(${parts.join(` ${operator} `)})`
    },
  }
}

export const all = (conditions: Condition[]): Condition => combine(conditions, 'and', ALWAYS)
export const any = (conditions: Condition[]): Condition => combine(conditions, 'or', NEVER)

/** Negates a condition. Unlike SQL's NOT, the result holds for a row whose value is null. */
export function not(condition: Condition): Condition {
  if (condition === ALWAYS) return NEVER
  if (condition === NEVER) return ALWAYS
  return {
    cacheKey: `not(${condition.cacheKey})`,
    toSql(sql, alias) {
      const inner = condition.toSql(sql, alias)
      // Postgres plans NOT EXISTS as an anti-join, but not "EXISTS IS NOT TRUE".
      return inner.startsWith('exists (') ? `(not ${inner})` : `((${inner}) is not true)`
    },
  }
}

/** Joins conditions by one of a filter's `LOGIC_WORDS`. `NOT` holds if none of them does. */
export function combineByWord(word: string, conditions: Condition[]): Condition {
  if (word === 'AND') return all(conditions)
  if (word === 'OR') return any(conditions)
  return not(any(conditions))
}

/** Holds if some linked record meets the condition. */
export function related(relation: Relation, condition: Condition): Condition {
  return {
    cacheKey: `${JSON.stringify(relation.name)}{${condition.cacheKey}}`,
    toSql(sql, source) {
      const alias = sql.alias()
      const where = sql.related(relation, source, alias, condition.toSql(sql, alias))
      return `exists (select from ${relation.table.sql} ${alias} where ${where})`
    },
  }
}

/**
 * A test of the values of some columns, as the caller may read them.
 *
 * @param cacheKey must differ between any two tests of these columns whose SQL differs
 */
export function test(
  columns: readonly Column[],
  cacheKey: string,
  toSql: (values: string[], sql: SqlWriter) => string,
): Condition {
  return {
    cacheKey: `${columns.map((column) => column.sql).join()} ${cacheKey}`,
    toSql(sql, alias) {
      const values = columns.map((column) => sql.column(column, alias))
      return toSql(values, sql)
    },
  }
}
