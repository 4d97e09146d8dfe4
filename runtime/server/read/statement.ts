import { hash } from 'node:crypto'
import { StonecropError } from '../../schema/errors.ts'
import type { Access } from '../access/access.ts'
import { isPostgresError, type Database } from '../database/sql.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { enforceLimit, limitError } from '../limits.ts'
import { cached, type Session } from '../session.ts'
import { ALWAYS, type Condition } from './condition.ts'

export interface Statement {
  text: string
  /** Postgres keeps the plan under this name. */
  name: string
}

/** The values of one read. They stay out of its shape, so that reads which differ only in them share a statement. */
export class Parameters {
  readonly values: unknown[] = []

  /** Returns the placeholder. */
  add(value: unknown, cast: string): string {
    return `$${this.values.push(value)}::${cast}`
  }
}

/** The values of a caller's rules. A statement numbers those that it uses after its own; no SQL holds the NUL that marks them till then. */
export class RuleParameters extends Parameters {
  override add(value: unknown, cast: string): string {
    return `\0${this.values.push(value) - 1}\0::${cast}`
  }
}

export const replaceRuleValues = (text: string, sqlOf: (slot: number) => string): string =>
  text.replace(/\0(\d+)\0/g, (_mark, slot: string) => sqlOf(Number(slot)))

/** Writes the parts of one statement that touch tables. Every read reaches rows and columns through it, and so through the caller's rules. */
export class SqlWriter {
  readonly session: Session
  /** Undefined inside a rule, which sees all that is stored. */
  readonly #access: Access | undefined
  readonly #aliases: { count: number }

  constructor(session: Session, access: Access | undefined, aliases = { count: 0 }) {
    this.session = session
    this.#access = access
    this.#aliases = aliases
  }

  alias(): string {
    return `t${this.#aliases.count++}`
  }

  rule(condition: Condition | undefined, alias: string): string | undefined {
    return condition && condition !== ALWAYS
      ? condition.toSql(new SqlWriter(this.session, undefined, this.#aliases), alias)
      : undefined
  }

  /** The readable rows of `table` that meet the conditions. */
  where(table: Table, alias: string, conditions: readonly (string | undefined)[]): string {
    return allOf([...conditions, this.rule(this.#access?.readableRows(table), alias)])
  }

  /** It is null on a row where the caller may not read it. */
  column(column: Column, alias: string): string {
    const mask = this.rule(this.#access?.maskOf(column), alias)
    return mask ? `(case when ${mask} then ${alias}.${column.sql} end)` : `${alias}.${column.sql}`
  }

  /** The rows of a relation that belong to the readable row `source`. */
  related(
    relation: Relation,
    source: string,
    alias: string,
    ...conditions: (string | undefined)[]
  ): string {
    const follows = this.#access?.followsOwner(relation)
    const matches = relation.from.map((from, index) => {
      const to = relation.to[index]!
      const [here, there] = [
        this.column(from, source),
        follows ? `${alias}.${to.sql}` : this.column(to, alias),
      ]
      if (from.isArray) return `${there} = any(${here})`
      return to.isArray ? `${here} = any(${there})` : `${there} = ${here}`
    })
    const tests = [...matches, this.rule(this.#access?.maskOf(relation), source), ...conditions]
    return follows ? allOf(tests) : this.where(relation.table, alias, tests)
  }
}

const allOf = (conditions: readonly (string | undefined)[]): string =>
  conditions.filter(Boolean).join(' and ') || 'true'

export function prepare(text: string): Statement {
  return { text, name: `stonecrop_${hash('sha1', text, 'base64url')}` }
}

/**
 * The statement of a shape, written once for all callers whose rules have one shape too.
 *
 * @param values the read's own, which the values of the caller's rules will follow
 */
export function compileRead(
  session: Session,
  shape: string,
  values: unknown[],
  write: (sql: SqlWriter) => string,
): Statement & { values: unknown[] } {
  const { access } = session
  const { text, name, slots } = cached(session, shape, () => {
    const used: number[] = []
    const numbered = replaceRuleValues(
      write(new SqlWriter(session, access)),
      (slot) => `$${values.length + (used.indexOf(slot) + 1 || used.push(slot))}`,
    )
    return { ...prepare(numbered), slots: used }
  })
  return {
    text,
    name,
    values: slots.length === 0 ? values : [...values, ...slots.map((slot) => access.values[slot])],
  }
}

/** Counts rows against the limit of the whole request. */
export function askForRows(session: Session, rows: number): void {
  enforceLimit(
    session.limits,
    'totalRows',
    (session.rowsAsked += rows),
    'The number of rows that this request asks for',
  )
}

/** Runs a read, and returns its rows as arrays. */
export async function runRead<Row>(
  db: Database,
  session: Session,
  shape: string,
  ownValues: unknown[],
  write: (sql: SqlWriter) => string,
): Promise<readonly Row[]> {
  const { text, name, values } = compileRead(session, shape, ownValues, write)
  try {
    const { rows } = await db.query<Row>({ text, name, values, arrayMode: true })
    if (session.trace) await session.trace(db, text, values)
    return rows
  } catch (cause) {
    throw explainReadError(cause, session)
  }
}

/** Turns what Postgres refused into an answer that a person can act on. Any other error comes back as it is. */
export function explainReadError(cause: unknown, { limits }: Session): unknown {
  if (!isPostgresError(cause)) return cause
  if (cause.code === '57014') return limitError(limits, 'statementMs', 'The time of this query')
  if (cause.code === '55000')
    return new StonecropError(
      'STATE',
      `The database cannot read this yet: ${cause.message}. If it is a materialized view, refresh it.`,
      { cause },
    )
  // Class 22 is a value that its column's type cannot hold, such as a label that an enum lacks.
  return cause.code.startsWith('22')
    ? new StonecropError(
        'VALIDATION',
        `A value of this query does not suit its field: ${cause.message}.`,
        { cause },
      )
    : cause
}

export function invalidRead(message: string): never {
  throw new StonecropError('VALIDATION', message)
}
