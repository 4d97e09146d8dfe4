import {
  computed,
  getCurrentInstance,
  onScopeDispose,
  shallowRef,
  toRaw,
  toValue,
  useId,
  watch,
  type ComputedRef,
  type MaybeRefOrGetter,
  type Ref,
  type WritableComputedRef,
} from 'vue'
import type { ActionResult, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { messageOf, StonecropError, type FieldErrors } from '../../schema/errors.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { isSameJson, type JsonObject } from '../../schema/json.ts'
import {
  createRequestId,
  type DoctypeName,
  type DoctypeRecord,
  type FieldName,
} from '../../schema/record.ts'
import { idOf } from '../meta.ts'
import { toKeys, valueAt } from '../paths.ts'
import { requireStonecrop } from '../plugin.ts'
import { useUndoShortcuts } from '../undo-shortcuts.ts'
import { setFields } from '../use-stonecrop.ts'
import { findAvailableActions, type AvailableActions } from './available-actions.ts'
import { createDraft, diffRecord, freeze, rebaseDraft, type Conflict } from './draft.ts'
import { differsAt, isStillThere } from './error-paths.ts'
import { fetchLinkedValues } from './fetch-from.ts'
import { LiveRecord } from './live.ts'
import { loadWholeRecord } from './loader.ts'
import { requireMeta, sourceOf, UNSAVED } from './source.ts'
import { useChanges, whenNotEditing } from './use-changes.ts'
import { awaitable, useLoad, type Awaitable, type Load } from './use-load.ts'

export interface RecordState<Row = JsonObject> extends Omit<Load<unknown>, 'data'> {
  meta: ComputedRef<ResolvedDoctypeMeta | undefined>
  /** Undefined until a new record is saved. */
  id: ComputedRef<string | undefined>
  /** As the server last gave it. */
  stored: ComputedRef<Row | undefined>
  /** With the user's edits and live formulas. It is frozen: change it with `set`, or by assigning a changed copy, as `v-model:data` does. */
  record: WritableComputedRef<Readonly<Partial<Row>>>
  set: <Name extends FieldName<Row>>(path: Name | `${Name}.${string}`, value: unknown) => void
  changedFields: ComputedRef<FieldName<Row>[]>
  isDirty: ComputedRef<boolean>
  /** By path: what is invalid now, and what the server refused and has not been changed since. */
  errors: ComputedRef<FieldErrors>
  /** After a `CONFLICT`: the values that somebody else changed too. The user's own are still in `record`, and the next save keeps them. */
  conflicts: Readonly<Ref<readonly Conflict[]>>
  resolveConflict: (path: string, keep: 'mine' | 'theirs') => void
  /** The workflow's actions that the user may run now. */
  actions: ComputedRef<AvailableActions['actions']>
  canSave: ComputedRef<boolean>
  canDelete: ComputedRef<boolean>
  isBusy: Readonly<Ref<boolean>>
  save: () => Promise<ActionResult>
  /** Runs `delete` or an action of the workflow, with any edits. */
  run: (action: string) => Promise<ActionResult>
  discard: () => void
}

interface Loaded {
  slug: string
  id?: string
  stored?: JsonObject
  /** Absent where the client cannot tell. */
  allowed?: string[] | null
}

const NOTHING = Object.freeze({})

/** The records that forms have put into a tree. A second form on one of them takes another place, so that neither ends the other's edits. */
const drafts = new WeakSet<object>()

/**
 * One record, for a form: its edits, formulas, errors, conflicts and actions. With no id it is a new one.
 *
 * @param options.values what a new record starts with
 * @param options.live whether to follow other people's changes, as it does by default in a component
 * @example const { record, errors, save } = await useStonecropRecord('Sales Order', () => route.params.id)
 */
export function useStonecropRecord<Name extends DoctypeName>(
  doctype: MaybeRefOrGetter<Name>,
  recordId?: MaybeRefOrGetter<string | number | undefined>,
  options: { values?: Partial<DoctypeRecord<Name>>; live?: boolean } = {},
): Awaitable<RecordState<DoctypeRecord<Name>>> {
  const stonecrop = requireStonecrop()
  const { metas } = stonecrop.state
  const store = stonecrop.getStore()
  const live = new LiveRecord(metas)
  const unsavedId = UNSAVED + (getCurrentInstance() ? useId() : createRequestId())
  const keyOf = (id: string | number | undefined): string =>
    JSON.stringify(['record', toValue(doctype), id === undefined ? null : String(id)])

  /** `start` is the version from which the user's edits count. */
  const current = shallowRef<Loaded & { start: JsonObject; keys: [string, string] }>()
  const conflicts = shallowRef<readonly Conflict[]>([])
  const refused = shallowRef<{ errors: FieldErrors; sent: JsonObject }>()
  const isBusy = shallowRef(false)
  const meta = computed(() => current.value && stonecrop.findMeta(current.value.slug))
  let fetching: Promise<unknown> = Promise.resolve()
  /** Kept until the server answers, so that a retry after a lost answer cannot act twice. */
  let pending: { requestId: string; body: string } | undefined

  async function load(id: string | undefined): Promise<Loaded> {
    const [found, client] = [await requireMeta(stonecrop, toValue(doctype)), sourceOf(stonecrop)]
    const name = found.singleton ? found.slug : id
    const [stored, allowed] =
      name === undefined
        ? []
        : await Promise.all([
            loadWholeRecord(client, found, name, metas),
            client.getActions?.(found, name),
          ])
    if (!stored && id !== undefined && !found.singleton)
      throw new StonecropError('NOT_FOUND', `There is no ${found.label} "${id}".`)
    return {
      slug: found.slug,
      id: stored ? idOf(found, stored) : undefined,
      stored: stored ? freeze(stored) : undefined,
      allowed,
    }
  }

  /** Without a client the tree is the app's only copy, so a draft that is given up goes back to what it was. */
  function leave(): void {
    const { keys, stored, id } = current.value ?? {}
    if (keys && (keys[1] !== id || stonecrop.getClient())) stonecrop.removeRecord(...keys)
    else if (keys) stonecrop.addRecord(...keys, { ...stored })
  }

  /** @param since if given, the user's edits since that version are kept */
  function show(loaded: Loaded | undefined, since?: JsonObject): Conflict[] {
    const [found, draft, clashes] = [
      loaded && stonecrop.findMeta(loaded.slug),
      since && record.value,
      [] as Conflict[],
    ]
    const isSame = loaded?.slug === current.value?.slug && loaded?.id === current.value?.id
    if (!isSame) leave()
    conflicts.value = []
    refused.value = undefined
    if (!loaded || !found) {
      current.value = undefined
      return []
    }
    const stored = freeze(loaded.stored)
    const start = stored ?? freeze({ ...createDraft(found), ...options.values })
    if (stored) live.accept(found, stored)
    const isFree =
      loaded.id !== undefined && !drafts.has(toRaw(store.get<object>([loaded.slug, loaded.id]))!)
    current.value = {
      ...loaded,
      stored,
      start,
      keys: isSame ? current.value!.keys : [loaded.slug, isFree ? loaded.id! : unsavedId],
    }
    const placed = {
      ...freeze(
        draft
          ? rebaseDraft(found, { since: since!, draft, current: start }, metas, clashes)
          : start,
      ),
    }
    drafts.add(placed)
    stonecrop.addRecord(...current.value.keys, placed)
    return clashes
  }

  const record = computed({
    get: (): JsonObject =>
      current.value
        ? live.compute(
            meta.value!,
            store.get<JsonObject>(current.value.keys) ?? current.value.start,
          )
        : NOTHING,
    set: (next) =>
      edit((keys) =>
        setFields(
          stonecrop,
          (name, value) => store.set([...keys, name], freeze(value)),
          record.value,
          next,
        ),
      ),
  })

  function edit(write: (keys: readonly string[]) => void): void {
    if (!current.value) return
    const before = record.value
    write(current.value.keys)
    fetching = Promise.all([
      fetching,
      fetchLinkedValues(stonecrop, meta.value!, current.value.keys, before, record.value),
    ]).then(() => {})
  }

  const changedFields = computed(() =>
    current.value
      ? Object.keys(diffRecord(meta.value!, current.value.start, record.value, metas).data)
      : [],
  )
  const isDirty = computed(() => changedFields.value.length > 0)
  const offers = computed(() =>
    findAvailableActions(
      meta.value,
      current.value,
      () => (isDirty.value ? record.value : undefined),
      live.lookup,
    ),
  )
  /** What was stored so is not the user's to mend, and an empty field is their fault only once they have emptied it. */
  const invalid = computed(() =>
    Object.entries(current.value ? live.validate(meta.value!, record.value) : {}).filter(([path]) =>
      differsAt(path, record.value, current.value!.start),
    ),
  )
  const errors = computed(() =>
    Object.fromEntries([
      ...Object.entries(refused.value?.errors ?? {}).filter(([path]) =>
        isStillThere(path, record.value, refused.value!.sent),
      ),
      ...invalid.value,
    ]),
  )

  const loading = useLoad(
    stonecrop,
    () => keyOf(toValue(recordId)),
    () => {
      const id = toValue(recordId)
      return load(id === undefined ? undefined : String(id))
    },
    { onLoad: (loaded) => void show(loaded) },
  )

  async function reload(id: string, since: JsonObject): Promise<Conflict[]> {
    const asked = current.value
    const loaded = await load(id)
    if (current.value !== asked) return []
    loading.adopt(keyOf(toValue(recordId) ?? (meta.value!.singleton ? undefined : id)), loaded)
    return show(loaded, since)
  }

  /** Takes in what somebody else has saved. A value that the user has changed too keeps its old base, so that their save finds the conflict. */
  async function follow(): Promise<void> {
    await running?.result
    const asked = current.value
    const loaded =
      asked &&
      (await load(asked.id).catch((error) =>
        error?.code === 'NOT_FOUND' ? undefined : Promise.reject(error),
      ))
    await whenNotEditing(stonecrop)
    if (current.value !== asked || running || conflicts.value.length > 0) return
    if (!loaded) return isDirty.value ? undefined : loading.refresh()
    if (!loaded.stored || isSameJson(loaded.stored, asked!.stored)) return
    const [clashes, errorsShown] = [[] as Conflict[], refused.value]
    rebaseDraft(
      meta.value!,
      { since: asked!.start, draft: record.value, current: loaded.stored },
      metas,
      clashes,
    )
    const contested = clashes
      .map(({ path }) => path.split('.')[0]!)
      .map((name) => [name, asked!.start[name]])
    show(
      { ...loaded, stored: { ...loaded.stored, ...Object.fromEntries(contested) } },
      asked!.start,
    )
    refused.value = errorsShown
  }
  const isFollowed = (): boolean =>
    options.live !== false && Boolean(current.value?.stored ?? meta.value?.singleton)
  useChanges(
    stonecrop,
    () => (isFollowed() ? meta.value!.name : undefined),
    follow,
    ({ id }) => id === null || meta.value!.singleton || id === current.value?.id,
  )

  async function send(action: string): Promise<ActionResult> {
    await Promise.all([fetching, stonecrop.whenSettled()])
    const [{ id, stored }, sent] = [current.value!, record.value]
    // The server has the last word on what is missing, since a hook or a linked record may fill it.
    const wrong =
      action === 'delete'
        ? []
        : invalid.value.filter(([path]) => !isEmpty(valueAt(sent, path.split('.'))))
    if (wrong.length > 0)
      return {
        success: false,
        data: null,
        code: 'VALIDATION',
        error: wrong[0]![1],
        fieldErrors: Object.fromEntries(wrong),
      }

    const args = [
      action === 'delete' ? id : { id, ...diffRecord(meta.value!, stored, sent, metas) },
    ]
    const body = JSON.stringify([action, args])
    pending = pending?.body === body ? pending : { requestId: createRequestId(), body }
    const result = await stonecrop.dispatchAction(meta.value!, action, args, pending)
    if (result.code === 'CONFLICT' && stored) conflicts.value = await reload(id!, stored)
    else if (!result.success) refused.value = { errors: result.fieldErrors ?? {}, sent }
    else if (action === 'delete') discard()
    else
      await reload(id ?? idOf(meta.value!, result.data as JsonObject), sent).catch((error) =>
        error?.code === 'NOT_FOUND' ? discard() : Promise.reject(error),
      )
    pending = undefined
    return result
  }

  let running: { action: string; result: Promise<ActionResult> } | undefined

  /** A second press of the same button gets the answer of the first. Another action waits its turn. */
  function run(action: string): Promise<ActionResult> {
    if (running)
      return running.action === action ? running.result : running.result.then(() => run(action))
    isBusy.value = true
    const result = send(action).catch((error): ActionResult => ({
      success: false,
      data: null,
      error: messageOf(error),
      code: error instanceof StonecropError ? error.code : 'INTERNAL',
    }))
    running = {
      action,
      result: result.finally(() => ([running, isBusy.value] = [undefined, false])),
    }
    return running.result
  }

  const discard = (): void => void show(current.value)
  const set = (path: string, value: unknown): void =>
    edit((keys) => store.set([...keys, ...toKeys(path)], freeze(value)))

  function resolveConflict(path: string, keep: 'mine' | 'theirs'): void {
    const {
      field: { fieldname },
      theirs,
    } = conflicts.value.find((conflict) => conflict.path === path)!
    const row = [...current.value!.keys, ...path.split('.').slice(0, -1)]
    const takeTheirs = (keys: string[]): void => store.set([...row, ...keys], valueAt(theirs, keys))
    if (keep === 'theirs')
      stonecrop.operationLog.batch(() => [[fieldname], ['_titles', fieldname]].forEach(takeTheirs))
    conflicts.value = conflicts.value.filter((conflict) => conflict.path !== path)
  }

  // An app that runs actions itself tells the tree of the result, by `addRecord` or `triggerTransition`.
  const lastTransition = (): unknown =>
    current.value &&
    stonecrop.operationLog
      .getOperationsFor(current.value.keys)
      .findLast(({ type }) => type === 'transition')
  watch(
    [() => current.value && toRaw(store.get<JsonObject>(current.value.keys)), lastTransition],
    ([placed]) => {
      const { stored } = current.value ?? {}
      if (
        placed &&
        stored &&
        (!drafts.has(placed) ||
          (!isBusy.value &&
            placed.status !== stored.status &&
            !changedFields.value.includes('status')))
      )
        show({ ...current.value!, stored: { ...stored, ...placed }, allowed: undefined })
    },
  )
  if (getCurrentInstance())
    useUndoShortcuts(stonecrop.operationLog, () => current.value?.keys ?? [UNSAVED])
  onScopeDispose(leave, true)

  const state: RecordState = {
    meta,
    record,
    set,
    changedFields,
    isDirty,
    errors,
    conflicts,
    resolveConflict,
    isBusy,
    run,
    discard,
    error: loading.error,
    isLoading: loading.isLoading,
    refresh: async () =>
      current.value?.id === undefined
        ? loading.refresh()
        : void (conflicts.value = await reload(current.value.id, current.value.start)),
    id: computed(() => current.value?.id),
    stored: computed(() => current.value?.stored),
    actions: computed(() => offers.value.actions),
    canSave: computed(() => offers.value.canSave),
    canDelete: computed(() => offers.value.canDelete),
    save: () => run('save'),
  }
  return awaitable(state as unknown as RecordState<DoctypeRecord<Name>>, loading.loaded)
}
