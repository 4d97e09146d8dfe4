import { computed, ref, shallowRef, toRaw, type ComputedRef, type Ref, type WritableComputedRef } from 'vue'
import { createDraft, diffRecord, lookupIn, ownedLinksOf, rebaseDraft, rowsOf, shapeOf, withFormulas } from '../../../core/record-draft.ts'
import type { ActionResult, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { messageOf, type FieldErrors } from '../../../schema/errors.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { validateRecord } from '../../../schema/validate-record.ts'
import { idOf, type PageData } from '../page-data.ts'
import { loadWholeRecord } from '../record-loader.ts'

export interface RecordForm {
  /** The record as the server last gave it; undefined for a new one. */
  stored: Ref<JsonObject | undefined>
  draft: WritableComputedRef<JsonObject>
  isDirty: ComputedRef<boolean>
  isBusy: Ref<boolean>
  message: Ref<string | undefined>
  fieldErrors: Ref<FieldErrors | undefined>
  /** Runs an action, with any edits. Resolves to whether it succeeded. */
  run: (action: string) => Promise<boolean>
}

/** `crypto.randomUUID` is missing on pages that are not served over HTTPS. */
const newRequestId = (): string => Array.from(crypto.getRandomValues(new Uint32Array(4)), part => part.toString(36)).join('')

/** The state of the form of one record. */
export function useRecordForm(meta: ResolvedDoctypeMeta, loaded: JsonObject | undefined, { client, metas: loadedMetas }: PageData): RecordForm {
  const metas = toRaw(loadedMetas.value)
  const settled = new WeakSet<JsonObject>()
  const settle = (doctype: ResolvedDoctypeMeta, record: JsonObject): JsonObject => {
    for (const link of ownedLinksOf(doctype)) rowsOf(record, link.name).forEach(row => settle(metas[link.target]!, row))
    settled.add(record)
    return record
  }

  const stored = shallowRef(loaded && settle(meta, toRaw(loaded)))
  const edited = shallowRef(stored.value ?? createDraft(meta))
  const untouched = shallowRef(edited.value)
  const isBusy = ref(false)
  const message = ref<string>()
  const fieldErrors = shallowRef<FieldErrors>()
  const changes = computed(() => diffRecord(meta, stored.value, edited.value, metas))
  // Kept until the server answers, so that a retry after a lost answer cannot act twice.
  let pending: { id: string, body: string } | undefined

  /** The server has the last word on what is missing, since a hook or a linked record may fill it. */
  function findInvalid(): FieldErrors {
    const valueAt = (path: string): unknown => path.split('.').reduce<unknown>((holder, key) => (holder as JsonObject | undefined)?.[key], edited.value)
    const before = stored.value ? validateRecord(shapeOf(meta), stored.value, lookupIn(metas)) : {}
    const found = Object.entries(validateRecord(shapeOf(meta), edited.value, lookupIn(metas)))
    return Object.fromEntries(found.filter(([path, text]) => !isEmpty(valueAt(path)) && before[path] !== text))
  }

  /** @param since the version whose differences from the draft are the user's edits, which stay */
  async function reload(id: string, since: JsonObject): Promise<void> {
    const current = await loadWholeRecord(client(), meta, id, metas)
    if (!current) return
    settle(meta, current)
    edited.value = edited.value === since ? current : withFormulas(meta, rebaseDraft(meta, since, edited.value, current, metas), metas, settled)
    stored.value = untouched.value = current
  }

  async function send(action: string): Promise<ActionResult> {
    const sent = edited.value
    const id = stored.value && idOf(meta, stored.value)
    const args = [action === 'delete' ? id : { id, ...changes.value }]
    const body = JSON.stringify([action, args])
    pending = pending?.body === body ? pending : { id: newRequestId(), body }
    const result = await client().runAction(meta, action, args, { requestId: pending.id })
    if (result.success && action !== 'delete') await reload(id ?? idOf(meta, result.data as JsonObject), sent)
    if (result.code === 'CONFLICT' && id !== undefined) await reload(id, stored.value!)
    pending = undefined
    return result
  }

  async function run(action: string): Promise<boolean> {
    if (isBusy.value) return false
    const invalid = action === 'delete' ? {} : findInvalid()
    isBusy.value = true
    const result: Partial<ActionResult> = Object.keys(invalid).length > 0
      ? { error: Object.values(invalid)[0], fieldErrors: invalid }
      : await send(action).catch(error => ({ error: `Nothing was confirmed, so try again. ${messageOf(error)}` }))
    isBusy.value = false
    message.value = result.code === 'CONFLICT' ? `${result.error} Your values are still here: save again to keep them.` : result.error ?? undefined
    fieldErrors.value = result.fieldErrors ?? undefined
    return result.success ?? false
  }

  return {
    stored, isBusy, message, fieldErrors, run,
    draft: computed({ get: () => edited.value, set: next => edited.value = withFormulas(meta, next, metas, settled) }),
    isDirty: computed(() => edited.value !== untouched.value && Object.keys(changes.value.data).length > 0),
  }
}
