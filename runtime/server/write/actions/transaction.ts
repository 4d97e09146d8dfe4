import { setTimeout as sleep } from 'node:timers/promises'
import type { ActionResult } from '../../../schema/api.ts'
import { StonecropError } from '../../../schema/errors.ts'
import type { Session } from '../../access/session.ts'
import { isPostgresError } from '../../database/sql.ts'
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

const ATTEMPTS = 5
const DEADLOCK_CODES = new Set(['40P01', '40001'])

const isDeadlock = (error: unknown): boolean =>
  error instanceof Error &&
  ((isPostgresError(error) && DEADLOCK_CODES.has(error.code)) || isDeadlock(error.cause))

export async function runAfterCommit(
  session: Session,
  { afterCommit }: Transaction,
): Promise<void> {
  for (const hook of afterCommit)
    await Promise.resolve()
      .then(hook)
      .catch((error) => log.error('An afterCommit hook failed.', error))
  session.onCommit()
}

/** The actions of one request share `limits.writeRows`, and each counts for one row at least, whether or not it succeeds. */
async function attemptAction(
  session: Session,
  call: ActionCall,
  requestId: string | null | undefined,
  sentBefore: number,
): Promise<unknown> {
  const transaction = createTransaction()
  const sent = { rows: sentBefore }
  let answers: Answer[]
  try {
    answers = await session.database.transaction((db) => {
      const perform = (): Promise<Answer[]> =>
        performAction({ db, session, transaction, depth: 0, sent }, call)
      return requestId && session.hasBookkeeping
        ? performOnce(db, session, call, requestId, perform)
        : perform()
    })
  } finally {
    session.rowsSent = Math.max(sent.rows, sentBefore + 1)
  }
  await runAfterCommit(session, transaction)
  return dataOf(answers, call)
}

/** Runs an action in a transaction of its own, again if it failed through no fault of the caller's. Throws what it was refused for. */
export async function commitAction(
  session: Session,
  call: ActionCall,
  requestId?: string | null,
): Promise<unknown> {
  const sentBefore = session.rowsSent
  enforceLimit(session.limits, 'writeRows', sentBefore + 1, 'The number of rows in this request')
  for (let attempt = 1; ; attempt++) {
    try {
      return await attemptAction(session, call, requestId, sentBefore)
    } catch (error) {
      const takenId = attempt < ATTEMPTS ? findTakenId(error) : undefined
      if (takenId) await session.withOwnDatabase((db) => skipTakenIds(db, takenId))
      else if (!isDeadlock(error))
        throw discloseError(explainDatabaseError(error, session), session)
      else if (attempt < ATTEMPTS) await sleep(Math.random() * 20 * attempt)
      else
        throw new StonecropError(
          'CONFLICT',
          'Other changes to the same records kept getting in the way. Try again.',
          { cause: error },
        )
    }
  }
}

/** As `commitAction`, but a refusal is an answer too. */
export async function answerAction(
  session: Session,
  call: ActionCall,
  requestId?: string | null,
): Promise<Required<ActionResult>> {
  try {
    return {
      success: true,
      data: await commitAction(session, call, requestId),
      error: null,
      code: null,
      fieldErrors: null,
    }
  } catch (error) {
    if (!(error instanceof StonecropError))
      return {
        success: false,
        data: null,
        error: maskError(error),
        code: 'INTERNAL',
        fieldErrors: null,
      }
    const data = error instanceof ConflictError ? await readConflicting(session, error) : null
    return {
      success: false,
      data,
      error: error.message,
      code: error.code,
      fieldErrors: error.fieldErrors ?? null,
    }
  }
}
