import type { Column, Relation, Table, Tables } from '../database/tables.ts'

/** A condition on a row. Its SQL is written only when the cache has no statement for its key. */
export interface Condition {
  /** Two conditions on one table have the same key if they have the same SQL. */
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

function allOf(conditions: readonly (string | undefined)[]): string {
  return conditions.filter(Boolean).join(' and ') || 'true'
}

/**
 * Writes the parts of one statement that touch tables. Every read reaches rows and columns through
 * it, and so through the caller's rules.
 */
export class SqlWriter {
  /** Every table of the model, whoever the caller is. */
  readonly tables: Tables
  /** These are undefined in the writer of a rule, because a rule sees all that is stored. */
  readonly #rules: ReadRules | undefined
  /** The writers of one statement share this counter, so that their aliases never clash. */
  readonly #aliases: { count: number }

  constructor(tables: Tables, rules: ReadRules | undefined, aliases = { count: 0 }) {
    this.tables = tables
    this.#rules = rules
    this.#aliases = aliases
  }

  /** A table alias that is new to the statement. */
  alias(): string {
    const alias = `t${this.#aliases.count}`
    this.#aliases.count += 1
    return alias
  }

  /** The SQL of a condition from an access rule, or undefined if there is nothing to test. */
  rule(condition: Condition | undefined, alias: string): string | undefined {
    if (!condition || condition === ALWAYS) return undefined
    const unrestricted = new SqlWriter(this.tables, undefined, this.#aliases)
    return condition.toSql(unrestricted, alias)
  }

  /** A WHERE condition for the readable rows of `table` that meet the conditions. */
  where(table: Table, alias: string, conditions: readonly (string | undefined)[]): string {
    const isReadable = this.rule(this.#rules?.readableRows(table), alias)
    return allOf([...conditions, isReadable])
  }

  /** The value of a column, which is null on a row where the caller may not read it. */
  column(column: Column, alias: string): string {
    const stored = `${alias}.${column.sql}`
    const mask = this.rule(this.#rules?.maskOf(column), alias)
    return mask ? `(case when ${mask} then ${stored} end)` : stored
  }

  /** A WHERE condition for the rows of a relation that belong to the readable row `source`. */
  related(
    relation: Relation,
    source: string,
    alias: string,
    ...conditions: (string | undefined)[]
  ): string {
    const followsOwner = this.#rules?.followsOwner(relation)
    const keyMatches = relation.from.map((from, index) => {
      const to = relation.to[index]!
      const sourceValue = this.column(from, source)
      const targetValue = followsOwner ? `${alias}.${to.sql}` : this.column(to, alias)
      if (from.isArray) return `${targetValue} = any(${sourceValue})`
      if (to.isArray) return `${sourceValue} = any(${targetValue})`
      return `${targetValue} = ${sourceValue}`
    })
    const mask = this.rule(this.#rules?.maskOf(relation), source)
    const tests = [...keyMatches, mask, ...conditions]
    return followsOwner ? allOf(tests) : this.where(relation.table, alias, tests)
  }
}
