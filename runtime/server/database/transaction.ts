/**
 * Transactions whose success is certain. The app's code gets the same connection, and may catch an
 * error that has doomed the transaction, or end it with SQL of its own. PostgreSQL answers a plain
 * COMMIT in either case without an error.
 */
import type { ClientBase } from 'pg'
import type { PgClientQuery, PgClientResult } from 'postgraphile/@dataplan/pg'
import { isPostgresError, type Database } from './sql.ts'

export type PgSettings = Record<string, string | undefined>

/**
 * The savepoint can be released only in the very transaction that made it, and only while that is
 * sound.
 */
const BEGIN = 'begin; savepoint stonecrop_transaction'
const COMMIT = 'release savepoint stonecrop_transaction; commit'
const ENDS_TRANSACTION =
  /^\s*(?:commit|end|abort|rollback)(?:\s+(?:work|transaction))?(?:\s+and\s+(?:no\s+)?chain)?\s*(?:;|$)/i
const IN_FAILED_TRANSACTION = '25P02'
const ENDED_BY_APP =
  "A handler or a hook may not end the action's transaction. For a part that can fail by itself, use pgClient.withTransaction()."

/** What the levels of one transaction share. */
interface TransactionState {
  connection: Database & { rawClient?: ClientBase }
  /** The error that left the transaction unable to go on. */
  lastFailure?: unknown
}

function explainFailure(error: unknown, state: TransactionState): unknown {
  if (!isPostgresError(error)) return error
  if (error.code !== IN_FAILED_TRANSACTION) {
    state.lastFailure = error
    return error
  }
  const message =
    'A statement failed, and a handler or a hook caught its error and went on, so nothing was saved. ' +
    'Run a statement that may fail inside pgClient.withTransaction().'
  return new Error(message, { cause: state.lastFailure })
}

async function send<Row>(
  state: TransactionState,
  query: PgClientQuery,
): Promise<PgClientResult<Row>> {
  const { connection } = state
  // Outside a transaction, each statement would be committed by itself.
  if (connection.rawClient?.getTransactionStatus?.() === 'I') throw new Error(ENDED_BY_APP)
  try {
    return await connection.query<Row>(query)
  } catch (error) {
    throw explainFailure(error, state)
  }
}

/**
 * Lends the transaction to `work`, and takes it back when that is done, since the connection then
 * goes to another caller.
 */
async function runLevel<Result>(
  state: TransactionState,
  depth: number,
  work: (db: Database) => Result | Promise<Result>,
): Promise<Result> {
  let isOpen = true
  /**
   * While a savepoint is open, other statements of this level wait, or its rollback would undo them
   * too.
   */
  let queue: Promise<unknown> | undefined

  function enqueue<Value>(run: () => Promise<Value>): Promise<Value> {
    const result = queue ? queue.then(run) : run()
    const tail: Promise<unknown> = result
      .catch(() => {})
      .then(() => {
        if (queue === tail) queue = undefined
      })
    queue = tail
    return result
  }

  const refuseLateUse = (): Promise<never> =>
    Promise.reject(
      new Error(
        "The action's transaction has ended. Await each call of pgClient and stonecrop in a handler or a hook.",
      ),
    )

  const db: TransactionState['connection'] = {
    rawClient: state.connection.rawClient,
    query<Row>(query: PgClientQuery) {
      if (!isOpen) return refuseLateUse()
      if (!query.name && ENDS_TRANSACTION.test(query.text))
        return Promise.reject(new Error(ENDED_BY_APP))
      return queue ? enqueue(() => send<Row>(state, query)) : send<Row>(state, query)
    },
    withTransaction: (inner) =>
      isOpen ? enqueue(() => runSavepoint(state, depth + 1, inner)) : refuseLateUse(),
  }

  try {
    return await work(db)
  } finally {
    isOpen = false
    if (queue) await queue
  }
}

async function runSavepoint<Result>(
  state: TransactionState,
  depth: number,
  work: (db: Database) => Result | Promise<Result>,
): Promise<Result> {
  const name = `stonecrop_level_${depth}`
  await send(state, { text: `savepoint ${name}` })
  try {
    const result = await runLevel(state, depth, work)
    await send(state, { text: `release savepoint ${name}` })
    return result
  } catch (error) {
    // If this fails too, the transaction cannot be committed, and the first error says more.
    await send(state, { text: `rollback to savepoint ${name}; release savepoint ${name}` }).catch(
      () => {},
    )
    throw error
  }
}

/** Sets them until the transaction ends. A name with no value goes back to its default. */
export async function applySettings(db: Database, settings: PgSettings): Promise<void> {
  const entries = Object.entries(settings).map(([name, value]) => [
    name,
    value === undefined ? null : String(value),
  ])
  await db.query({
    text: 'select set_config(entry ->> 0, entry ->> 1, true) from json_array_elements($1::json) entry',
    values: [JSON.stringify(entries)],
  })
}

/** Takes back the `lockWaitMs` of a transaction. */
export async function restoreLockTimeout(db: Database): Promise<void> {
  await db.query({ text: 'set local lock_timeout to default' })
}

/**
 * Resolves only once PostgreSQL has committed all that `work` did.
 *
 * @param lockWaitMs how long a statement may wait for a lock
 */
export async function runTransaction<Result>(
  connection: Database,
  work: (db: Database) => Promise<Result>,
  lockWaitMs?: number,
): Promise<Result> {
  const state: TransactionState = { connection }
  const text = lockWaitMs ? `${BEGIN}; set local lock_timeout = ${lockWaitMs}` : BEGIN
  await connection.query({ text })
  try {
    const result = await runLevel(state, 0, work)
    await send(state, { text: COMMIT })
    return result
  } catch (error) {
    // This fails only on a connection that is lost, whose transaction PostgreSQL rolls back by
    // itself.
    await connection.query({ text: 'rollback' }).catch(() => {})
    throw error
  }
}
