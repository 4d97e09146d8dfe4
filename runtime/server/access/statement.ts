import { StonecropError } from '../../schema/errors.ts'
import { replaceRuleValues } from '../conditions/parameters.ts'
import { SqlWriter } from '../conditions/sql-writer.ts'
import { isPostgresError, prepare, type Database, type Statement } from '../database/sql.ts'
import { enforceLimit, limitError } from '../limits.ts'
import { cached, type SessionState } from './session-state.ts'

/**
 * The statement of a shape, written once for all callers whose rules have one shape too.
 *
 * @param values the read's own, which the values of the caller's rules will follow
 */
export function compileRead(
  session: SessionState,
  cacheKey: string,
  values: unknown[],
  write: (sql: SqlWriter) => string,
): Statement & { values: unknown[] } {
  const { access } = session
  const { text, name, slots } = cached(session, cacheKey, () => {
    const used: number[] = []
    const numbered = replaceRuleValues(
      write(new SqlWriter(session.tables, access)),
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
export function countRequestedRows(session: SessionState, rows: number): void {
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
  session: SessionState,
  cacheKey: string,
  ownValues: unknown[],
  write: (sql: SqlWriter) => string,
): Promise<readonly Row[]> {
  const { text, name, values } = compileRead(session, cacheKey, ownValues, write)
  try {
    const { rows } = await db.query<Row>({ text, name, values, arrayMode: true })
    if (session.trace) await session.trace(db, text, values)
    return rows
  } catch (cause) {
    throw explainReadError(cause, session)
  }
}

/** Turns what Postgres refused into an answer that a person can act on. Any other error comes back as it is. */
export function explainReadError(cause: unknown, { limits }: SessionState): unknown {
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
