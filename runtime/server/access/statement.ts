import { StonecropError } from '../../schema/errors.ts'
import { replaceRuleValues } from '../conditions/parameters.ts'
import { SqlWriter } from '../conditions/sql-writer.ts'
import {
  isPostgresError,
  prepare,
  QUERY_CANCELED,
  type Database,
  type Statement,
} from '../database/sql.ts'
import { enforceLimit, limitError } from '../limits.ts'
import { cached, type SessionState } from './session-state.ts'

const OBJECT_NOT_IN_PREREQUISITE_STATE = '55000'
/** A value that its column's type cannot hold, such as a label that an enum lacks. */
const DATA_EXCEPTION_CLASS = '22'

interface CompiledStatement extends Statement {
  /** The indexes in `access.values` of the parameters that follow the read's own. */
  ruleSlots: number[]
}

/** Gives each value of the caller's rules that the SQL uses a placeholder after the read's own. */
function compileStatement(sql: string, ownValueCount: number): CompiledStatement {
  const ruleSlots: number[] = []
  const text = replaceRuleValues(sql, (slot) => {
    if (!ruleSlots.includes(slot)) ruleSlots.push(slot)
    const position = ownValueCount + ruleSlots.indexOf(slot) + 1
    return `$${position}`
  })
  return { ...prepare(text), ruleSlots }
}

/**
 * The statement for a read, with its values. The SQL is written once for each cache key, and is
 * shared by all callers whose rules differ only in their values.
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
  const { text, name, ruleSlots } = cached(session, cacheKey, () => {
    const sql = write(new SqlWriter(session.tables, access))
    return compileStatement(sql, values.length)
  })
  if (ruleSlots.length === 0) return { text, name, values }
  const ruleValues = ruleSlots.map((slot) => access.values[slot])
  return { text, name, values: [...values, ...ruleValues] }
}

/** Counts rows against the limit of the whole request. */
export function countRequestedRows(session: SessionState, rows: number): void {
  session.rowsAsked += rows
  const { limits, rowsAsked } = session
  enforceLimit(limits, 'totalRows', rowsAsked, 'The number of rows that this request asks for')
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

/**
 * Turns what Postgres refused into an answer that a person can act on. Any other error comes back
 * as it is.
 */
export function explainReadError(cause: unknown, { limits }: SessionState): unknown {
  if (!isPostgresError(cause)) return cause
  if (cause.code === QUERY_CANCELED) {
    return limitError(limits, 'statementMs', 'The time of this query')
  }
  if (cause.code === OBJECT_NOT_IN_PREREQUISITE_STATE) {
    const message = `The database cannot read this yet: ${cause.message}. If it is a materialized view, refresh it.`
    return new StonecropError('STATE', message, { cause })
  }
  if (cause.code.startsWith(DATA_EXCEPTION_CLASS)) {
    const message = `A value of this query does not suit its field: ${cause.message}.`
    return new StonecropError('VALIDATION', message, { cause })
  }
  return cause
}
