import type { Column, Relation, Table, Tables } from '../database/tables.ts'

/** A condition on a row. Its SQL is written only when no statement of its shape is cached. */
export interface Condition {
  /** Equal for conditions on one table whose SQL is equal. */
  cacheKey: string
  toSql: (sql: SqlWriter, alias: string) => string
}

export const ALWAYS: Condition = { cacheKey: 'true', toSql: () => 'true' }
export const NEVER: Condition = { cacheKey: 'false', toSql: () => 'false' }

/** What a writer needs to know of a caller's access. */
export interface ReadRules {
  readableRows: (table: Table) => Condition
  maskOf: (member: Column | Relation) => Condition | undefined
  followsOwner: (relation: Relation) => boolean
}

/** Writes the parts of one statement that touch tables. Every read reaches rows and columns through it, and so through the caller's rules. */
export class SqlWriter {
  /** All of them, whoever the caller is. */
  readonly tables: Tables
  /** Undefined inside a rule, which sees all that is stored. */
  readonly #rules: ReadRules | undefined
  readonly #aliases: { count: number }

  constructor(tables: Tables, rules: ReadRules | undefined, aliases = { count: 0 }) {
    this.tables = tables
    this.#rules = rules
    this.#aliases = aliases
  }

  alias(): string {
    return `t${this.#aliases.count++}`
  }

  rule(condition: Condition | undefined, alias: string): string | undefined {
    return condition && condition !== ALWAYS
      ? condition.toSql(new SqlWriter(this.tables, undefined, this.#aliases), alias)
      : undefined
  }

  /** The readable rows of `table` that meet the conditions. */
  where(table: Table, alias: string, conditions: readonly (string | undefined)[]): string {
    return allOf([...conditions, this.rule(this.#rules?.readableRows(table), alias)])
  }

  /** It is null on a row where the caller may not read it. */
  column(column: Column, alias: string): string {
    const mask = this.rule(this.#rules?.maskOf(column), alias)
    return mask ? `(case when ${mask} then ${alias}.${column.sql} end)` : `${alias}.${column.sql}`
  }

  /** The rows of a relation that belong to the readable row `source`. */
  related(
    relation: Relation,
    source: string,
    alias: string,
    ...conditions: (string | undefined)[]
  ): string {
    const follows = this.#rules?.followsOwner(relation)
    const matches = relation.from.map((from, index) => {
      const to = relation.to[index]!
      const [here, there] = [
        this.column(from, source),
        follows ? `${alias}.${to.sql}` : this.column(to, alias),
      ]
      if (from.isArray) return `${there} = any(${here})`
      return to.isArray ? `${here} = any(${there})` : `${there} = ${here}`
    })
    const tests = [...matches, this.rule(this.#rules?.maskOf(relation), source), ...conditions]
    return follows ? allOf(tests) : this.where(relation.table, alias, tests)
  }
}

const allOf = (conditions: readonly (string | undefined)[]): string =>
  conditions.filter(Boolean).join(' and ') || 'true'
