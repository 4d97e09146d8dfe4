/**
 * Runs an action in a transaction of its own, and again if it failed through no fault of the
 * caller's.
 */
import { setTimeout as sleep } from 'node:timers/promises'
import type { ActionResult } from '../../../schema/api.ts'
import { StonecropError } from '../../../schema/errors.ts'
import type { Session } from '../../access/session.ts'
import { stringifyJson } from '../../database/json-text.ts'
import { isPostgresError, type Database } from '../../database/sql.ts'
import { enforceLimit } from '../../limits.ts'
import { log, maskError } from '../../log.ts'
import { createTransaction, type Transaction } from '../changes/context.ts'
import { discloseError } from '../changes/disclosure.ts'
import { ConflictError } from '../rules/conflicts.ts'
import { explainDatabaseError } from '../store/database-errors.ts'
import { findTakenId, skipTakenIds } from '../store/sequences.ts'
import { performAction } from './action.ts'
import { dataOf, readConflicting, type Answer } from './answers.ts'
import type { ActionCall } from './call.ts'
import { performOnce } from './request-ids.ts'

const MAX_ATTEMPTS = 5
const RETRY_PAUSE_MS = 20
const DEADLOCK_CODES = ['40P01', '40001']
const LOCK_TIMEOUT_CODES = ['55P03']

/**
 * How long an action with no turn waits for a lock. It then gives its connection back and waits in
 * line, so that actions behind a long transaction, such as an import, cannot fill the pool.
 */
const SHORT_LOCK_WAIT_MS = 250

interface ActionRequest {
  session: Session
  call: ActionCall
  requestId: string | null | undefined
  /** The rows that earlier actions of the same request sent. They share `limits.writeRows`. */
  rowsSentBefore: number
}

function isCausedBy(error: unknown, codes: readonly string[]): boolean {
  if (isPostgresError(error) && codes.includes(error.code)) return true
  return error instanceof Error && isCausedBy(error.cause, codes)
}

export async function runAfterCommit(session: Session, transaction: Transaction): Promise<void> {
  for (const hook of transaction.afterCommit) {
    try {
      await hook()
    } catch (error) {
      log.error('An afterCommit hook failed.', error)
    }
  }
  session.onCommit()
}

/** A result that cannot be sent must fail the action while it can still be rolled back. */
function assertSendable(answers: readonly Answer[]): void {
  for (const { data, isHandlerResult } of answers) {
    if (isHandlerResult) stringifyJson(data)
  }
}

async function attempt(request: ActionRequest, transaction: Transaction): Promise<Answer[]> {
  const { session, call, requestId, rowsSentBefore } = request
  const sent = { rows: rowsSentBefore }

  async function perform(db: Database): Promise<Answer[]> {
    const answers = await performAction({ db, session, transaction, depth: 0, sent }, call)
    if (call.mustBeJson) assertSendable(answers)
    return answers
  }

  function work(db: Database): Promise<Answer[]> {
    if (!requestId || !session.hasBookkeeping) return perform(db)
    return performOnce(db, session, call, requestId, () => perform(db))
  }

  try {
    const lockWaitMs = transaction.hasShortLockWait ? SHORT_LOCK_WAIT_MS : undefined
    return await session.database.transaction(work, lockWaitMs)
  } finally {
    // An action counts for one row at least, whether or not it succeeds.
    session.rowsSent = Math.max(sent.rows, rowsSentBefore + 1)
  }
}

function doctypeOf({ session, call }: ActionRequest): string {
  return session.tables.find(call.doctype)?.slug ?? ''
}

/** It may wait long for a lock if nobody has that turn, and otherwise only briefly. */
async function attemptAtOnce(request: ActionRequest, transaction: Transaction): Promise<Answer[]> {
  const { shares, pgSettings } = request.session
  const release = shares.tryTakeLockWait(doctypeOf(request))
  const hasOwnLockTimeout = pgSettings?.lock_timeout !== undefined
  transaction.hasShortLockWait = !release && !hasOwnLockTimeout
  transaction.releaseLockWait = release
  try {
    return await attempt(request, transaction)
  } finally {
    release?.()
  }
}

/** For an action that has met a lock. It waits for its turn with no connection. */
async function attemptInLine(request: ActionRequest, transaction: Transaction): Promise<Answer[]> {
  const release = await request.session.shares.takeLockWait(doctypeOf(request))
  try {
    return await attempt(request, transaction)
  } finally {
    release()
  }
}

/** Only what is no fault of the caller's is tried again. Otherwise this throws the refusal. */
async function prepareRetry(
  session: Session,
  transaction: Transaction,
  error: unknown,
  attempts: number,
): Promise<{ mustWaitInLine: boolean }> {
  const mayRetry = attempts < MAX_ATTEMPTS
  const takenId = findTakenId(error)
  if (takenId && mayRetry) {
    await session.withOwnDatabase((db) => skipTakenIds(db, takenId))
    return { mustWaitInLine: false }
  }
  if (transaction.hasShortLockWait && isCausedBy(error, LOCK_TIMEOUT_CODES)) {
    return { mustWaitInLine: true }
  }
  if (isCausedBy(error, DEADLOCK_CODES)) {
    const message = 'Other changes to the same records kept getting in the way. Try again.'
    if (!mayRetry) throw new StonecropError('CONFLICT', message, { cause: error })
    await sleep(Math.random() * RETRY_PAUSE_MS * attempts)
    return { mustWaitInLine: true }
  }
  throw discloseError(explainDatabaseError(error, session), session)
}

async function attemptUntilCommitted(
  request: ActionRequest,
): Promise<{ answers: Answer[]; transaction: Transaction }> {
  const { session } = request
  let run = attemptAtOnce
  for (let attempts = 1; ; attempts++) {
    const transaction = createTransaction()
    try {
      return { answers: await run(request, transaction), transaction }
    } catch (error) {
      const { mustWaitInLine } = await prepareRetry(session, transaction, error, attempts)
      if (mustWaitInLine) run = attemptInLine
    }
  }
}

/** Returns the action's data once it is committed. Throws what it was refused for. */
export async function commitAction(
  session: Session,
  call: ActionCall,
  requestId?: string | null,
): Promise<unknown> {
  const rowsSentBefore = session.rowsSent
  const subject = 'The number of rows in this request'
  enforceLimit(session.limits, 'writeRows', rowsSentBefore + 1, subject)

  const request = { session, call, requestId, rowsSentBefore }
  const { answers, transaction } = await attemptUntilCommitted(request)
  await runAfterCommit(session, transaction)
  return dataOf(answers, call)
}

async function answerRefusal(session: Session, error: unknown): Promise<Required<ActionResult>> {
  if (!(error instanceof StonecropError)) {
    const message = maskError(error)
    return { success: false, data: null, error: message, code: 'INTERNAL', fieldErrors: null }
  }
  return {
    success: false,
    data: error instanceof ConflictError ? await readConflicting(session, error) : null,
    error: error.message,
    code: error.code,
    fieldErrors: error.fieldErrors ?? null,
  }
}

/** As `commitAction`, for a remote caller, to whom a refusal is an answer too. */
export async function answerAction(
  session: Session,
  call: ActionCall,
  requestId?: string | null,
): Promise<Required<ActionResult>> {
  try {
    const data = await commitAction(session, { ...call, mustBeJson: true }, requestId)
    return { success: true, data, error: null, code: null, fieldErrors: null }
  } catch (error) {
    return answerRefusal(session, error)
  }
}
