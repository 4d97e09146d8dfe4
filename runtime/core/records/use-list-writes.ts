import { computed, shallowRef, type ComputedRef } from 'vue'
import type { ActionResult, DataClient, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { messageOf } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import { idOf } from '../meta.ts'
import type { Stonecrop } from '../stonecrop.ts'
import { sourceOf } from './source.ts'

interface RecordEdit {
  id: string
  data: JsonObject
}

/** The loaded page of a list. */
export interface LoadedList {
  getMeta: () => ResolvedDoctypeMeta
  getRecords: () => JsonObject[]
  reload: () => Promise<void>
}

export interface ListWrites {
  /** The loaded records, with the edits that are still on their way to the server. */
  records: ComputedRef<JsonObject[]>
  runOnItems: (action: string, items: readonly unknown[]) => Promise<ActionResult>
  update: (edits: readonly RecordEdit[]) => Promise<ActionResult>
}

/** A client that has no bulk action runs the items one by one, and stops at the first failure. */
async function sendBulkAction(
  client: DataClient,
  meta: ResolvedDoctypeMeta,
  action: string,
  items: readonly unknown[],
): Promise<ActionResult> {
  if (client.runBulkAction) return client.runBulkAction(meta, action, items)
  let result: ActionResult = { success: true, data: null, error: null }
  for (const item of items) {
    result = await client.runAction(meta, action, [item])
    if (!result.success) break
  }
  return result
}

function toFailedResult(error: unknown): ActionResult {
  return { success: false, data: null, error: messageOf(error), code: 'INTERNAL' }
}

/** The part of `useStonecropList` that changes records: bulk actions, and edits in place. */
export function useListWrites(stonecrop: Stonecrop, list: LoadedList): ListWrites {
  const unsavedEdits = shallowRef<readonly RecordEdit[]>([])
  /** Saves run one after another, so that a second edit of a cell has the first for its base. */
  let lastSave: Promise<unknown> = Promise.resolve()

  function withUnsavedEdits(record: JsonObject): JsonObject {
    let shown = record
    for (const { id, data } of unsavedEdits.value) {
      if (id === idOf(list.getMeta(), record)) shown = { ...shown, ...data }
    }
    return shown
  }
  const records = computed(() => list.getRecords().map(withUnsavedEdits))

  async function runOnItems(action: string, items: readonly unknown[]): Promise<ActionResult> {
    const request = sendBulkAction(sourceOf(stonecrop), list.getMeta(), action, items)
    const result = await request.catch(toFailedResult)
    const error = result.error ?? undefined
    stonecrop.operationLog.logAction(action, [list.getMeta().slug], { error })
    if (result.success || result.code === 'CONFLICT') {
      stonecrop.revision.value++
      await list.reload()
    }
    return result
  }

  /** An edit as a save takes it, with the values that the list shows as its base. */
  function toSaveItem(edit: RecordEdit): RecordEdit & { base: JsonObject } {
    // The titles of links are only for showing.
    const { _titles, ...data } = edit.data
    const shown = records.value.find((record) => idOf(list.getMeta(), record) === edit.id) ?? {}
    const shownNames = Object.keys(data).filter((name) => name in shown)
    const base = Object.fromEntries(shownNames.map((name) => [name, shown[name]]))
    return { id: edit.id, data, base }
  }

  function update(edits: readonly RecordEdit[]): Promise<ActionResult> {
    const items = edits.map(toSaveItem)
    unsavedEdits.value = [...unsavedEdits.value, ...edits]
    const save = lastSave
      .then(() => runOnItems('save', items))
      .finally(() => {
        unsavedEdits.value = unsavedEdits.value.filter((edit) => !edits.includes(edit))
      })
    lastSave = save
    return save
  }

  return { records, runOnItems, update }
}
