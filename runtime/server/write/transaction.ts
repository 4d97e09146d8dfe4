import { setTimeout as sleep } from 'node:timers/promises'
import type { ActionResult } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { parseJson } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import { isPostgresError, type Database } from '../database/sql.ts'
import { cleanUpIfDue } from '../housekeeping.ts'
import { log, maskError } from '../log.ts'
import { stringifyJson } from '../read/json-text.ts'
import { readRecord } from '../read/records.ts'
import type { Session, WithDatabase } from '../session.ts'
import { performAction, type ActionCall } from './action.ts'
import { createTransaction, type Transaction } from './change.ts'
import { ConflictError } from './conflicts.ts'
import { explainDatabaseError } from './database-errors.ts'
import { runPrepared } from './rows.ts'

const ATTEMPTS = 5
const DEADLOCK_CODES = new Set(['40P01', '40001'])
const LONGEST_REQUEST_ID = 200

const isDeadlock = (error: unknown): boolean => error instanceof Error && ((isPostgresError(error) && DEADLOCK_CODES.has(error.code)) || isDeadlock(error.cause))

/** A second request with the id waits here for the first, and then finds its result; if the first failed, it takes the id. */
async function onceFor(db: Database, session: Session, requestId: string, perform: () => Promise<unknown>): Promise<unknown> {
  if (requestId.length > LONGEST_REQUEST_ID || requestId.includes('\0')) {
    throw new StonecropError('VALIDATION', `A requestId is plain text of ${LONGEST_REQUEST_ID} characters at most, not ${show(requestId)}.`)
  }
  const key = [session.user.id ?? '', requestId]
  const claimed = await runPrepared(db, 'insert into stonecrop.request_result (user_id, request_id) values ($1, $2) on conflict do nothing returning 1', key)
  if (claimed.length === 0) return parseJson((await runPrepared<[string]>(db, 'select result from stonecrop.request_result where user_id = $1 and request_id = $2', key))[0]![0])
  const data = await perform()
  await runPrepared(db, 'update stonecrop.request_result set result = $3 where user_id = $1 and request_id = $2', [...key, stringifyJson(data)])
  return data
}

export async function runAfterCommit(session: Session, { afterCommit }: Transaction): Promise<void> {
  for (const hook of afterCommit) await Promise.resolve().then(hook).catch(error => log.error('An afterCommit hook failed.', error))
  cleanUpIfDue(session)
}

/** Runs an action in a transaction of its own, again if it was chosen to end a deadlock. Throws what it was refused for. */
export async function commitAction(withDatabase: WithDatabase, session: Session, call: ActionCall, requestId?: string | null): Promise<unknown> {
  for (let attempt = 1; ; attempt++) {
    const transaction = createTransaction()
    let data: unknown
    try {
      data = await withDatabase(connection => connection.withTransaction((db) => {
        const perform = (): Promise<unknown> => performAction({ db, session, transaction, depth: 0 }, call)
        return requestId && session.hasBookkeeping ? onceFor(db, session, requestId, perform) : perform()
      }))
    }
    catch (error) {
      if (!isDeadlock(error)) throw explainDatabaseError(error, session)
      if (attempt === ATTEMPTS) throw new StonecropError('CONFLICT', 'Other changes to the same records kept getting in the way. Try again.', { cause: error })
      await sleep(Math.random() * 20 * attempt)
      continue
    }
    await runAfterCommit(session, transaction)
    return data
  }
}

/** As `commitAction`, but a refusal is an answer too. */
export async function answerAction(withDatabase: WithDatabase, session: Session, call: ActionCall, requestId?: string | null): Promise<Required<ActionResult>> {
  try {
    return { success: true, data: await commitAction(withDatabase, session, call, requestId), error: null, code: null, fieldErrors: null }
  }
  catch (error) {
    if (!(error instanceof StonecropError)) return { success: false, data: null, error: maskError(error), code: 'INTERNAL', fieldErrors: null }
    const root = error instanceof ConflictError ? error.root : undefined
    const table = root && session.access.tables.find(root.table.slug)
    const current = table && root.before && await withDatabase(db => readRecord(db, session, table, root.before!._id as string))
    return { success: false, data: current?.data ?? null, error: error.message, code: error.code, fieldErrors: error.fieldErrors ?? null }
  }
}
