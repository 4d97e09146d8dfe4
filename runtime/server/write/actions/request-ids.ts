/**
 * A request id makes an action happen once. It is bound to its caller and to what they asked, so it
 * can never stand for other work.
 */
import { hash } from 'node:crypto'
import { StonecropError } from '../../../schema/errors.ts'
import { isObject, parseJson, toList, type JsonObject } from '../../../schema/json.ts'
import { lookupKey } from '../../../schema/naming.ts'
import { show } from '../../../schema/wording.ts'
import type { Session } from '../../access/session.ts'
import { stringifyJson } from '../../database/json-text.ts'
import { runPrepared, type Database } from '../../database/sql.ts'
import { repeatAnswers, type Answer } from './answers.ts'
import type { ActionCall } from './call.ts'

const MAX_REQUEST_ID_LENGTH = 200
/** More than a table has columns. Sorting a far larger object would hold up other requests. */
const MAX_SORTED_KEYS = 2000
/**
 * The key that marks a stored result with its request. An earlier release stored the action's data
 * alone.
 */
const MARK = '$stonecropRequest'

const CLAIM_ID = `insert into stonecrop.request_result (user_id, request_id) values ($1, $2)
  on conflict do nothing returning 1`
const READ_RESULT = `select result from stonecrop.request_result
  where user_id = $1 and request_id = $2`
const STORE_RESULT = `update stonecrop.request_result set result = $3
  where user_id = $1 and request_id = $2`

interface StoredRequest {
  /** A hash of the action and its arguments, and for a Guest of their address. */
  request: string
  /** A hash of the caller's rules. */
  access: string
}

/** A request's claim on an id. */
interface Claim extends StoredRequest {
  /** Whose id it is. */
  owner: string
  requestId: string
}

type StoredResult = { [MARK]: StoredRequest; answers: Answer[] }

/** A client may build its JSON anew for a retry, with the keys in another order. */
function withSortedKeys(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  if (Array.isArray(value)) return value.map(withSortedKeys)
  if (!isObject(value) || value instanceof Date) return value
  const keys = Object.keys(value)
  if (keys.length > MAX_SORTED_KEYS) return value
  return Object.fromEntries(keys.sort().map((key) => [key, withSortedKeys(value[key])]))
}

const hashOf = (value: unknown): string => hash('sha256', JSON.stringify(value), 'base64url')

/** It is joined by hand, since the data may be JSON text already. */
function answerToText({ id, isHandlerResult, data }: Answer): string {
  const idText = JSON.stringify(id ?? null)
  const dataText = stringifyJson(data) ?? 'null'
  return `{"id":${idText},"isHandlerResult":${isHandlerResult},"data":${dataText}}`
}

function toStoredText(request: StoredRequest, answers: readonly Answer[]): string {
  return `{"${MARK}":${JSON.stringify(request)},"answers":[${answers.map(answerToText).join()}]}`
}

/** Data with an `_id` is taken for a record, and so is read again as the caller. */
function fromEarlierRelease(data: unknown, { isBulk }: ActionCall): Answer[] {
  return (isBulk ? toList(data) : [data]).map((item) => {
    const id = isObject(item) && typeof item._id === 'string' ? item._id : undefined
    return { id, data: item, isHandlerResult: id === undefined }
  })
}

function assertPlainText(requestId: string): void {
  const isPlainText = !requestId.includes('\0') && requestId.isWellFormed()
  if (isPlainText && requestId.length <= MAX_REQUEST_ID_LENGTH) return
  throw new StonecropError(
    'VALIDATION',
    `A requestId is plain text of ${MAX_REQUEST_ID_LENGTH} characters at most, not ${show(requestId)}.`,
  )
}

function claimOf(session: Session, call: ActionCall, requestId: string): Claim {
  const { user, access, pgSettings, tables, shareholder } = session
  const doctype = tables.find(call.doctype)?.slug
  const asked = hashOf(withSortedKeys([doctype, lookupKey(call.action), call.isBulk, call.items]))
  const accessHash = hashOf([user.roles, access.cacheKey, access.values, pgSettings])
  if (user.id !== null) return { owner: user.id, requestId, request: asked, access: accessHash }

  // Guests have no id to keep their request ids apart. So one id may serve different requests, and
  // only the address that sent a request may repeat it.
  const request = hashOf([asked, shareholder?.name])
  return { owner: `guest ${asked}`, requestId, request, access: accessHash }
}

function reusedIdError(requestId: string, problem: string): StonecropError {
  const message = `The requestId ${show(requestId)} ${problem}. Give each request an id of its own.`
  return new StonecropError('VALIDATION', message)
}

/** The answers that the first request with this id got. */
async function repeatResult(
  db: Database,
  session: Session,
  call: ActionCall,
  claim: Claim,
): Promise<Answer[]> {
  const { owner, requestId } = claim
  const [row] = await runPrepared<[string]>(db, READ_RESULT, [owner, requestId])
  if (!row) throw reusedIdError(requestId, 'was used before, and its result is gone')

  const stored = parseJson(row[0])
  if (!isObject(stored) || !Object.hasOwn(stored, MARK)) {
    return repeatAnswers(db, session, fromEarlierRelease(stored, call), call, false)
  }
  const { [MARK]: first, answers } = stored as JsonObject & StoredResult
  if (first.request !== claim.request) {
    throw reusedIdError(requestId, 'was used for another request, so nothing was done')
  }
  const firstAnswers = answers.map((answer) => ({ ...answer, id: answer.id ?? undefined }))
  return repeatAnswers(db, session, firstAnswers, call, first.access === claim.access)
}

/**
 * A second request with the id waits here for the first, and then finds its result. If the first
 * failed, the second takes the id and performs the action.
 */
export async function performOnce(
  db: Database,
  session: Session,
  call: ActionCall,
  requestId: string,
  perform: () => Promise<Answer[]>,
): Promise<Answer[]> {
  assertPlainText(requestId)
  const claim = claimOf(session, call, requestId)
  const { owner, request, access } = claim
  const inserted = await runPrepared(db, CLAIM_ID, [owner, requestId])
  if (inserted.length === 0) return repeatResult(db, session, call, claim)

  const answers = await perform()
  const result = toStoredText({ request, access }, answers)
  await runPrepared(db, STORE_RESULT, [owner, requestId, result])
  return answers
}
