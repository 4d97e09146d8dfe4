/** A request id makes an action happen once. It is bound to its caller and to what they asked, so it can never stand for other work. */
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
/** The key that marks a stored result with its request. An earlier release stored the action's data alone. */
const MARK = '$stonecropRequest'

interface StoredRequest {
  /** A hash of the action and its arguments, and for a Guest of their address. */
  request: string
  /** A hash of the caller's rules. */
  access: string
}

type StoredResult = { [MARK]: StoredRequest; answers: Answer[] }

/** A client may build its JSON anew for a retry, with the keys in another order. */
function withSortedKeys(value: unknown): unknown {
  if (typeof value === 'bigint') return String(value)
  if (Array.isArray(value)) return value.map(withSortedKeys)
  if (!isObject(value) || value instanceof Date) return value
  const keys = Object.keys(value)
  return keys.length > MAX_SORTED_KEYS
    ? value
    : Object.fromEntries(keys.sort().map((key) => [key, withSortedKeys(value[key])]))
}

const digestOf = (value: unknown): string =>
  hash('sha256', JSON.stringify(withSortedKeys(value)), 'base64url')

function toStoredText(request: StoredRequest, answers: readonly Answer[]): string {
  const texts = answers.map(
    ({ id, isHandlerResult, data }) =>
      `{"id":${JSON.stringify(id ?? null)},"isHandlerResult":${isHandlerResult},"data":${stringifyJson(data) ?? 'null'}}`,
  )
  return `{"${MARK}":${JSON.stringify(request)},"answers":[${texts.join()}]}`
}

/** Data with an `_id` is taken for a record, and so is read again as the caller. */
function fromEarlierRelease(data: unknown, { isBulk }: ActionCall): Answer[] {
  return (isBulk ? toList(data) : [data]).map((item) => {
    const id = isObject(item) && typeof item._id === 'string' ? item._id : undefined
    return { id, data: item, isHandlerResult: id === undefined }
  })
}

function repeat(
  db: Database,
  session: Session,
  call: ActionCall,
  requestId: string,
  present: StoredRequest,
  stored: unknown,
): Promise<Answer[]> {
  if (!isObject(stored) || !Object.hasOwn(stored, MARK))
    return repeatAnswers(db, session, fromEarlierRelease(stored, call), call, false)
  const { [MARK]: first, answers } = stored as JsonObject & StoredResult
  if (first.request !== present.request) {
    throw new StonecropError(
      'VALIDATION',
      `The requestId ${show(requestId)} was used for another request, so nothing was done. Give each request an id of its own.`,
    )
  }
  return repeatAnswers(
    db,
    session,
    answers.map((answer) => ({ ...answer, id: answer.id ?? undefined })),
    call,
    first.access === present.access,
  )
}

/** A second request with the id waits here for the first, and then finds its result; if the first failed, it takes the id. */
export async function performOnce(
  db: Database,
  session: Session,
  call: ActionCall,
  requestId: string,
  perform: () => Promise<Answer[]>,
): Promise<Answer[]> {
  if (
    requestId.length > MAX_REQUEST_ID_LENGTH ||
    requestId.includes('\0') ||
    !requestId.isWellFormed()
  ) {
    throw new StonecropError(
      'VALIDATION',
      `A requestId is plain text of ${MAX_REQUEST_ID_LENGTH} characters at most, not ${show(requestId)}.`,
    )
  }
  const { user, access, pgSettings, tables, shareholder } = session
  const asked = digestOf([
    tables.find(call.doctype)?.slug,
    lookupKey(call.action),
    call.isBulk,
    call.items,
  ])
  // Guests have no id to keep theirs apart. So one id may serve different requests, and only the same address may repeat one.
  const key = [user.id ?? `guest ${asked}`, requestId]
  const present: StoredRequest = {
    request: user.id === null ? digestOf([asked, shareholder?.name]) : asked,
    access: hash(
      'sha256',
      JSON.stringify([user.roles, access.shape, access.values, pgSettings]),
      'base64url',
    ),
  }

  const claimed = await runPrepared(
    db,
    'insert into stonecrop.request_result (user_id, request_id) values ($1, $2) on conflict do nothing returning 1',
    key,
  )
  if (claimed.length === 0) {
    const [row] = await runPrepared<[string]>(
      db,
      'select result from stonecrop.request_result where user_id = $1 and request_id = $2',
      key,
    )
    if (!row)
      throw new StonecropError(
        'VALIDATION',
        `The requestId ${show(requestId)} was used before, and its result is gone. Give each request an id of its own.`,
      )
    return repeat(db, session, call, requestId, present, parseJson(row[0]))
  }
  const answers = await perform()
  await runPrepared(
    db,
    'update stonecrop.request_result set result = $3 where user_id = $1 and request_id = $2',
    [...key, toStoredText(present, answers)],
  )
  return answers
}
