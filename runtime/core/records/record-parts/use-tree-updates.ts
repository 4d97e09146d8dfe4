import { toRaw, watch } from 'vue'
import type { JsonObject } from '../../../schema/json.ts'
import type { Operation } from '../../operation-log.ts'
import type { Stonecrop } from '../../stonecrop.ts'
import type { ActionRunner } from './use-action-runner.ts'
import { isDraft, type Draft } from './use-draft.ts'

/**
 * Follows an app that runs actions itself. Such an app writes the result to the state tree, with
 * `addRecord` or `triggerTransition`, and that result becomes the stored version of the record.
 */
export function useTreeUpdates(stonecrop: Stonecrop, draft: Draft, runner: ActionRunner): void {
  const { current } = draft

  function recordInTree(): JsonObject | undefined {
    if (!current.value) return undefined
    return toRaw(stonecrop.getStore().get<JsonObject>(current.value.keys))
  }

  function lastTransition(): Operation | undefined {
    if (!current.value) return undefined
    const operations = stonecrop.operationLog.getOperationsFor(current.value.keys)
    return operations.findLast(({ type }) => type === 'transition')
  }

  /** Whether the status has changed, and neither by the form's own action nor by an edit. */
  function hasTransitioned(inTree: JsonObject, stored: JsonObject): boolean {
    if (runner.isBusy.value || inTree.status === stored.status) return false
    return !draft.changedFields.value.includes('status')
  }

  watch([recordInTree, lastTransition], ([inTree]) => {
    const open = current.value
    if (!inTree || !open?.stored) return
    const wasReplaced = !isDraft(inTree)
    if (wasReplaced || hasTransitioned(inTree, open.stored)) {
      draft.open({ ...open, stored: { ...open.stored, ...inTree }, allowed: undefined })
    }
  })
}
