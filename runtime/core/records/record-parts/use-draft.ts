import {
  computed,
  getCurrentInstance,
  shallowRef,
  toRaw,
  useId,
  type ComputedRef,
  type Ref,
  type ShallowRef,
  type WritableComputedRef,
} from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import type { FieldErrors } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { createRequestId } from '../../../schema/record.ts'
import { toKeys } from '../../paths.ts'
import { setFields } from '../../set-fields.ts'
import type { Stonecrop } from '../../stonecrop.ts'
import { diffRecord } from '../diff.ts'
import { createDraft, freeze, type Conflict } from '../draft.ts'
import { fetchLinkedValues } from '../fetch-from.ts'
import { LiveRecord } from '../live.ts'
import { rebaseDraft } from '../rebase.ts'
import { UNSAVED_PREFIX } from '../source.ts'

/** What a load gives. A new record has only its `slug`. */
export interface LoadedRecord {
  slug: string
  id?: string
  stored?: JsonObject
  /** The actions that the server allows on the record. Absent if the client cannot tell. */
  allowed?: string[] | null
}

/** The version of the record that the form has open. */
export interface OpenRecord extends LoadedRecord {
  /** What the user's edits count from: the stored record, or the starting values of a new one. */
  start: JsonObject
  /** Where the draft lies in the state tree. */
  keys: [slug: string, key: string]
}

/** The errors with which the server refused an action, and the record that was sent. */
export interface Refusal {
  errors: FieldErrors
  sent: JsonObject
}

/** The record that is being edited. The other parts of `useStonecropRecord` work on this. */
export interface Draft {
  /** Undefined before the first load, and after a load that failed. */
  current: Readonly<Ref<OpenRecord | undefined>>
  meta: ComputedRef<ResolvedDoctypeMeta | undefined>
  /** `current` and `meta`, for code that runs only while a record is open. */
  requireCurrent: () => OpenRecord
  requireMeta: () => ResolvedDoctypeMeta
  /** The record with the user's edits and its formulas computed. */
  record: WritableComputedRef<JsonObject>
  set: (path: string, value: unknown) => void
  changedFields: ComputedRef<string[]>
  isDirty: ComputedRef<boolean>
  /** The conflicts and the refusal belong to the open version, so `open` clears both. */
  conflicts: ShallowRef<readonly Conflict[]>
  refusal: ShallowRef<Refusal | undefined>
  live: LiveRecord
  /** Resolves once the `fetchFrom` values for the edits so far are in the draft. */
  whenFetched: () => Promise<unknown>
  /**
   * Opens a version of the record, or with undefined, none.
   *
   * @param keepEditsSince if given, the user's edits since that version are applied to the new one
   * @returns the conflicts between those edits and the new version
   */
  open: (loaded: LoadedRecord | undefined, keepEditsSince?: JsonObject) => Conflict[]
  /** Drops the user's edits. */
  discard: () => void
  /** Takes the draft out of the state tree. */
  release: () => void
}

const EMPTY_RECORD = Object.freeze({})

/** The objects that forms have put into a state tree. */
const draftsInTree = new WeakSet<object>()

/** Whether a record in the state tree is the draft of a form. The app may put others there. */
export const isDraft = (record: object): boolean => draftsInTree.has(toRaw(record))

/** @param options.values what a new record starts with, over its defaults */
export function useDraft(stonecrop: Stonecrop, options: { values?: object }): Draft {
  const { metas } = stonecrop.state
  const store = stonecrop.getStore()
  const live = new LiveRecord(metas)
  const unsavedKey = UNSAVED_PREFIX + (getCurrentInstance() ? useId() : createRequestId())

  const current = shallowRef<OpenRecord>()
  const conflicts = shallowRef<readonly Conflict[]>([])
  const refusal = shallowRef<Refusal>()
  const meta = computed(() => current.value && stonecrop.findMeta(current.value.slug))
  const requireCurrent = (): OpenRecord => required(current.value, 'The record must be loaded')
  const requireMeta = (): ResolvedDoctypeMeta => required(meta.value, 'The record must be loaded')
  let fetching: Promise<unknown> = Promise.resolve()

  const record = computed({ get: read, set: assign })
  const changedFields = computed(() => {
    if (!current.value) return []
    const { data } = diffRecord(requireMeta(), current.value.start, record.value, metas)
    return Object.keys(data)
  })
  const isDirty = computed(() => changedFields.value.length > 0)

  function read(): JsonObject {
    if (!current.value) return EMPTY_RECORD
    const { keys, start } = current.value
    return live.compute(requireMeta(), store.get<JsonObject>(keys) ?? start)
  }

  /** Writes to the draft, and then fetches the values that its new links bring. */
  function edit(write: (keys: readonly string[]) => void): void {
    if (!current.value) return
    const { keys } = current.value
    const before = record.value
    write(keys)
    const fetched = fetchLinkedValues(stonecrop, requireMeta(), keys, before, record.value)
    // The results are dropped, or each edit would keep those of all earlier edits alive.
    fetching = Promise.all([fetching, fetched]).then(() => {})
  }

  function assign(next: JsonObject): void {
    edit((keys) => {
      const writeField = (name: string, value: unknown): void =>
        store.set([...keys, name], freeze(value))
      setFields(stonecrop.operationLog, writeField, record.value, next)
    })
  }

  function set(path: string, value: unknown): void {
    edit((keys) => store.set([...keys, ...toKeys(path)], freeze(value)))
  }

  /**
   * A draft lies under its record's id, unless another form has that record open. The second form
   * then takes a key of its own, so that neither ends the other's edits.
   */
  function chooseKeys({ slug, id }: LoadedRecord): OpenRecord['keys'] {
    if (id === undefined) return [slug, unsavedKey]
    const occupant = store.get<object>([slug, id])
    return [slug, occupant && isDraft(occupant) ? unsavedKey : id]
  }

  function release(): void {
    if (!current.value) return
    const { keys, id, stored } = current.value
    const [slug, key] = keys
    // Without a client the tree holds the app's only copy of the record, so it is restored.
    const isOnlyCopy = key === id && !stonecrop.getClient()
    if (isOnlyCopy) stonecrop.addRecord(slug, key, { ...stored })
    else stonecrop.removeRecord(slug, key)
  }

  function putIntoTree([slug, key]: OpenRecord['keys'], values: JsonObject): void {
    // The top level is not frozen, so that the tree can write its fields in place.
    const draft = { ...freeze(values) }
    draftsInTree.add(draft)
    stonecrop.addRecord(slug, key, draft)
  }

  function open(loaded: LoadedRecord | undefined, keepEditsSince?: JsonObject): Conflict[] {
    const loadedMeta = loaded && stonecrop.findMeta(loaded.slug)
    const edits = keepEditsSince && { since: keepEditsSince, draft: record.value }
    const previous = current.value
    const isSameRecord = loaded?.slug === previous?.slug && loaded?.id === previous?.id
    if (!isSameRecord) release()
    conflicts.value = []
    refusal.value = undefined
    if (!loaded || !loadedMeta) {
      current.value = undefined
      return []
    }

    const stored = freeze(loaded.stored)
    if (stored) live.accept(loadedMeta, stored)
    const start = stored ?? freeze({ ...createDraft(loadedMeta), ...options.values })
    const keys = previous && isSameRecord ? previous.keys : chooseKeys(loaded)
    current.value = { ...loaded, stored, start, keys }

    const rebased = edits && rebaseDraft(loadedMeta, { ...edits, current: start }, metas)
    putIntoTree(keys, rebased?.record ?? start)
    return rebased?.conflicts ?? []
  }

  function discard(): void {
    open(current.value)
  }

  return {
    current,
    meta,
    requireCurrent,
    requireMeta,
    record,
    set,
    changedFields,
    isDirty,
    conflicts,
    refusal,
    live,
    whenFetched: () => fetching,
    open,
    discard,
    release,
  }
}
