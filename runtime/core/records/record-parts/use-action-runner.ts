import { shallowRef, type Ref } from 'vue'
import type { ActionResult } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { messageOf, StonecropError } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { createRequestId } from '../../../schema/record.ts'
import { idOf } from '../../meta.ts'
import type { Stonecrop } from '../../stonecrop.ts'
import { diffRecord } from '../diff.ts'
import type { Draft, OpenRecord } from './use-draft.ts'
import { isNotFound, type RecordLoading } from './use-loading.ts'
import type { Validation } from './use-validation.ts'

export interface ActionRunner {
  run: (action: string) => Promise<ActionResult>
  isBusy: Readonly<Ref<boolean>>
  /** The result of the action that is running now, if there is one. */
  runningAction: () => Promise<ActionResult> | undefined
}

/** An action, with the record as it was at the moment of sending. */
interface Submission extends Pick<OpenRecord, 'id' | 'stored'> {
  action: string
  sent: JsonObject
}

function toFailedResult(error: unknown): ActionResult {
  const code = error instanceof StonecropError ? error.code : 'INTERNAL'
  return { success: false, data: null, error: messageOf(error), code }
}

/** Sends actions to the server, one at a time, and brings the draft up to date with each result. */
export function useActionRunner(
  stonecrop: Stonecrop,
  draft: Draft,
  loading: RecordLoading,
  validation: Validation,
): ActionRunner {
  const isBusy = shallowRef(false)
  let running: { action: string; result: Promise<ActionResult> } | undefined
  /**
   * The request whose result has not been taken in yet. An equal request reuses its id, so that a
   * retry after a lost answer cannot act twice.
   */
  let unanswered: { requestId: string; body: string } | undefined

  /** The result for a draft that is too invalid to send. */
  function findValidationFailure(): ActionResult | undefined {
    const errors = validation.findBlockingErrors()
    const [firstError] = errors
    if (!firstError) return undefined
    const [, message] = firstError
    const fieldErrors = Object.fromEntries(errors)
    return { success: false, data: null, code: 'VALIDATION', error: message, fieldErrors }
  }

  function dispatch({ action, id, stored, sent }: Submission): Promise<ActionResult> {
    const meta = draft.requireMeta()
    const args =
      action === 'delete'
        ? [id]
        : [{ id, ...diffRecord(meta, stored, sent, stonecrop.state.metas) }]
    const body = JSON.stringify([action, args])
    if (unanswered?.body !== body) unanswered = { requestId: createRequestId(), body }
    return stonecrop.dispatchAction(meta, action, args, unanswered)
  }

  /** Loads the saved record, and keeps what the user has typed since it was sent. */
  async function reloadAfterSuccess({ id, sent }: Submission, result: ActionResult): Promise<void> {
    const savedId = id ?? idOf(draft.requireMeta(), result.data as JsonObject)
    try {
      await loading.reload(savedId, sent)
    } catch (error) {
      if (!isNotFound(error)) throw error
      // The action succeeded, but the user may no longer read the record.
      draft.discard()
    }
  }

  async function applyResult(submission: Submission, result: ActionResult): Promise<void> {
    const { action, id, stored, sent } = submission
    if (result.code === 'CONFLICT' && stored) {
      draft.conflicts.value = await loading.reload(
        required(id, 'A stored record has an id'),
        stored,
      )
    } else if (!result.success) {
      draft.refusal.value = { errors: result.fieldErrors ?? {}, sent }
    } else if (action === 'delete') {
      draft.discard()
    } else {
      await reloadAfterSuccess(submission, result)
    }
  }

  async function send(action: string): Promise<ActionResult> {
    // Linked values and field triggers may still be writing to the draft.
    await Promise.all([draft.whenFetched(), stonecrop.whenSettled()])
    const { id, stored } = draft.requireCurrent()
    const submission = { action, id, stored, sent: draft.record.value }

    const failure = action === 'delete' ? undefined : findValidationFailure()
    if (failure) return failure

    const result = await dispatch(submission)
    await applyResult(submission, result)
    unanswered = undefined
    return result
  }

  /** A second press of the same button gets the answer of the first. Another action waits. */
  function run(action: string): Promise<ActionResult> {
    if (running) {
      if (running.action === action) return running.result
      return running.result.then(() => run(action))
    }
    isBusy.value = true
    const result = send(action)
      .catch(toFailedResult)
      .finally(() => {
        running = undefined
        isBusy.value = false
      })
    running = { action, result }
    return result
  }

  return { run, isBusy, runningAction: () => running?.result }
}
