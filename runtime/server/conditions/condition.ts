import type { Column, Relation } from '../database/tables.ts'
import { ALWAYS, NEVER, type Condition, type SqlWriter } from './sql-writer.ts'

function combine(written: Condition[], word: string, empty: Condition): Condition {
  const conditions = written.filter((condition) => condition !== empty)
  if (conditions.length < 2) return conditions[0] ?? empty
  return {
    cacheKey: `${word}(${conditions.map((condition) => condition.cacheKey).join()})`,
    toSql: (sql, alias) =>
      `(${conditions.map((condition) => condition.toSql(sql, alias)).join(` ${word} `)})`,
  }
}

export const all = (conditions: Condition[]): Condition => combine(conditions, 'and', ALWAYS)
export const any = (conditions: Condition[]): Condition => combine(conditions, 'or', NEVER)

/** Unlike SQL's NOT, it holds for a row whose value is empty. */
export function not(condition: Condition): Condition {
  if (condition === ALWAYS || condition === NEVER) return condition === ALWAYS ? NEVER : ALWAYS
  return {
    cacheKey: `not(${condition.cacheKey})`,
    toSql(sql, alias) {
      const inner = condition.toSql(sql, alias)
      // Postgres plans NOT EXISTS as an anti-join, but not "EXISTS IS NOT TRUE".
      return inner.startsWith('exists (') ? `(not ${inner})` : `((${inner}) is not true)`
    },
  }
}

/** Some linked record meets the condition. */
export function related(relation: Relation, condition: Condition): Condition {
  return {
    cacheKey: `${JSON.stringify(relation.name)}{${condition.cacheKey}}`,
    toSql(sql, source) {
      const alias = sql.alias()
      return `exists (select from ${relation.table.sql} ${alias} where ${sql.related(relation, source, alias, condition.toSql(sql, alias))})`
    },
  }
}

/** @param cacheKey must tell apart every two tests of these columns whose SQL differs */
export function test(
  columns: readonly Column[],
  cacheKey: string,
  toSql: (values: string[], sql: SqlWriter) => string,
): Condition {
  return {
    cacheKey: `${columns.map((column) => column.sql).join()} ${cacheKey}`,
    toSql: (sql, alias) =>
      toSql(
        columns.map((column) => sql.column(column, alias)),
        sql,
      ),
  }
}
