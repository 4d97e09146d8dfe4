import type { ChangeEvent } from '../../../schema/api.ts'
import { isSameJson, type JsonObject } from '../../../schema/json.ts'
import type { Stonecrop } from '../../stonecrop.ts'
import { rebaseDraft } from '../rebase.ts'
import { useChanges, whenNotEditing } from '../use-changes.ts'
import type { ActionRunner } from './use-action-runner.ts'
import type { Draft, LoadedRecord } from './use-draft.ts'
import { isNotFound, type RecordLoading } from './use-loading.ts'

/** Takes what other people save into the draft, and keeps the user's own edits. */
export function useLiveUpdates(
  stonecrop: Stonecrop,
  draft: Draft,
  loading: RecordLoading,
  runner: ActionRunner,
  options: { live?: boolean },
): void {
  const { current, meta } = draft

  /** A new record has no changes to follow, unless it is a singleton, which others may save. */
  function doctypeToFollow(): string | undefined {
    if (options.live === false) return undefined
    const canChange = current.value?.stored ?? meta.value?.singleton
    return canChange ? draft.requireMeta().name : undefined
  }

  /** An event without an id stands for any record of the doctype. */
  function isRelevant({ id }: ChangeEvent): boolean {
    return id === null || draft.requireMeta().singleton || id === current.value?.id
  }

  async function fetchUnlessGone(id: string | undefined): Promise<LoadedRecord | undefined> {
    try {
      return await loading.fetch(id)
    } catch (error) {
      if (isNotFound(error)) return undefined
      throw error
    }
  }

  /**
   * The newer version, except that a field which the user has changed too keeps its old value.
   * The user's save then sends that value as its base, and so finds the conflict.
   */
  function withOldBases(newer: JsonObject, start: JsonObject): JsonObject {
    const versions = { since: start, draft: draft.record.value, current: newer }
    const { conflicts } = rebaseDraft(draft.requireMeta(), versions, stonecrop.state.metas)
    const oldValues = conflicts.map(({ path }) => {
      const fieldname = path.split('.')[0]!
      return [fieldname, start[fieldname]]
    })
    return { ...newer, ...Object.fromEntries(oldValues) }
  }

  async function takeInChanges(): Promise<void> {
    await runner.runningAction()
    const openBefore = current.value
    const loaded = openBefore && (await fetchUnlessGone(openBefore.id))
    await whenNotEditing(stonecrop)

    const isOutdated = current.value !== openBefore || runner.runningAction() !== undefined
    if (isOutdated || draft.conflicts.value.length > 0) return
    if (!openBefore || !loaded) {
      // The record is gone. Loading it again shows that error, but would cost the user their edits.
      if (!draft.isDirty.value) await loading.restart()
      return
    }
    if (!loaded.stored || isSameJson(loaded.stored, openBefore.stored)) return

    const { start } = openBefore
    const refusal = draft.refusal.value
    draft.open({ ...loaded, stored: withOldBases(loaded.stored, start) }, start)
    // Opening cleared the server's errors, but the user's edits that caused them are still there.
    draft.refusal.value = refusal
  }

  useChanges(stonecrop, doctypeToFollow, takeInChanges, isRelevant)
}
