import { hash } from 'node:crypto'
import { StonecropError } from '../../schema/errors.ts'
import { isPostgresError, type Database } from '../database/sql.ts'
import type { Column, Relation, Table } from '../database/tables.ts'
import { enforceLimit, limitError } from '../limits.ts'
import { cached, type Session } from '../session.ts'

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

/** Writes the parts of one statement that touch tables. Every read reaches rows and columns through it. */
export class SqlWriter {
  readonly session: Session
  #aliases = 0

  constructor(session: Session) {
    this.session = session
  }

  alias(): string {
    return `t${this.#aliases++}`
  }

  /** The rows of `table` that meet the conditions. The caller's access rules join the WHERE clause here. */
  where(_table: Table, _alias: string, conditions: readonly (string | undefined)[]): string {
    return conditions.filter(Boolean).join(' and ') || 'true'
  }

  column(column: Column, alias: string): string {
    return `${alias}.${column.sql}`
  }

  /** The rows of a relation that belong to the row `source`. */
  related(relation: Relation, source: string, alias: string, ...conditions: (string | undefined)[]): string {
    const matches = relation.from.map((from, index) => {
      const [here, there] = [this.column(from, source), this.column(relation.to[index]!, alias)]
      if (from.isArray) return `${there} = any(${here})`
      return relation.to[index]!.isArray ? `${here} = any(${there})` : `${there} = ${here}`
    })
    return this.where(relation.table, alias, [...matches, ...conditions])
  }
}

export function prepare(text: string): Statement {
  return { text, name: `stonecrop_${hash('sha1', text, 'base64url')}` }
}

export function compileStatement(session: Session, shape: string, write: (sql: SqlWriter) => string): Statement {
  return cached(session, shape, () => prepare(write(new SqlWriter(session))))
}

/** Counts rows against the limit of the whole request. */
export function askForRows(session: Session, rows: number): void {
  enforceLimit(session.limits, 'totalRows', session.rowsAsked += rows, 'The number of rows that this request asks for')
}

/** Runs a read, and returns its rows as arrays. */
export async function runStatement<Row>(db: Database, session: Session, { text, name }: Statement, values: unknown[]): Promise<readonly Row[]> {
  try {
    const { rows } = await db.query<Row>({ text, name, values, arrayMode: true })
    if (session.trace) await session.trace(db, text, values)
    return rows
  }
  catch (cause) {
    if (!isPostgresError(cause)) throw cause
    if (cause.code === '57014') throw limitError(session.limits, 'statementMs', 'The time of this query')
    // Class 22 is a value that its column's type cannot hold, such as a label that an enum lacks.
    throw cause.code.startsWith('22') ? new StonecropError('VALIDATION', `A value of this query does not suit its field: ${cause.message}.`, { cause }) : cause
  }
}

export function invalidRead(message: string): never {
  throw new StonecropError('VALIDATION', message)
}
