import {
  computed,
  ref,
  shallowRef,
  toValue,
  watch,
  type ComputedRef,
  type MaybeRefOrGetter,
  type Ref,
} from 'vue'
import type { ActionResult, GetRecordsOptions, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { messageOf } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { DoctypeName, DoctypeRecord, RecordInput } from '../../schema/record.ts'
import { idOf } from '../meta.ts'
import { requireStonecrop } from '../plugin.ts'
import { requireMeta, sourceOf } from './source.ts'
import { useChanges, whenNotEditing } from './use-changes.ts'
import { awaitable, useLoad, type Awaitable, type Load } from './use-load.ts'

export interface ListOptions<Row = JsonObject> extends Pick<
  GetRecordsOptions<Row>,
  'filters' | 'search' | 'orderBy' | 'fields' | 'includeNested'
> {
  /** @default 50 */
  pageSize?: number
  /** From 1. Give it to keep the page yourself, as in a URL. */
  page?: number
  /**
   * In a component, follow other people's changes.
   * @default true
   */
  live?: boolean
}

export interface ListState<Row = JsonObject> extends Omit<Load<unknown>, 'data'> {
  meta: ComputedRef<ResolvedDoctypeMeta | undefined>
  records: ComputedRef<Row[]>
  /** From 1, to which it goes back when the filters, the search or the order change. */
  page: Ref<number>
  hasMore: ComputedRef<boolean>
  /** Of all that match. It comes after the records, which never wait for it. */
  count: ComputedRef<number | undefined>
  /** The `_id`s that `runBulkAction` takes by default. */
  selected: Ref<string[]>
  /** All or nothing. The list is then loaded again. */
  runBulkAction: (action: string, ids?: readonly string[]) => Promise<ActionResult>
  /** Saves edits of listed records, with the values that they replace as `base`. They show at once. */
  update: (edits: readonly { id: string; data: RecordInput<Row> }[]) => Promise<ActionResult>
}

const DEFAULT_PAGE_SIZE = 50

/**
 * A page of records, which follows its options.
 *
 * @example const { records, page } = await useStonecropList('Task', () => ({ filters: { done: false }, search: text.value }))
 */
export function useStonecropList<Name extends DoctypeName>(
  doctype: MaybeRefOrGetter<Name>,
  written: MaybeRefOrGetter<ListOptions<DoctypeRecord<Name>>> = {},
): Awaitable<ListState<DoctypeRecord<Name>>> {
  const stonecrop = requireStonecrop()
  const options = computed(() => toValue(written) as ListOptions)
  const rowSet = computed(() =>
    JSON.stringify([toValue(doctype), options.value.filters, options.value.search]),
  )
  const page = ref(options.value.page ?? 1)
  const selected = ref<string[]>([])
  /** Edits on their way to the server, by id. */
  const unsaved = shallowRef<readonly { id: string; data: JsonObject }[]>([])
  watch(
    [rowSet, () => options.value.orderBy, () => options.value.page],
    () => (page.value = options.value.page ?? 1),
    { flush: 'sync' },
  )
  watch([rowSet, page], () => (selected.value = []))

  /** The load that runs is for somebody else's change. */
  let isFollowing = false
  const fromTree = (): unknown =>
    stonecrop.getClient() || stonecrop.options.fetchRecords
      ? null
      : stonecrop.getStore().get([stonecrop.slugOf(toValue(doctype))])
  const loading = useLoad(
    stonecrop,
    () =>
      JSON.stringify([
        'list',
        toValue(doctype),
        options.value,
        page.value,
        stonecrop.revision.value,
        fromTree(),
      ]),
    async (signal) => {
      const [{ pageSize: limit = DEFAULT_PAGE_SIZE, page: _page, live: _live, ...query }, client] =
        [options.value, sourceOf(stonecrop)]
      const asked = { ...query, offset: (page.value - 1) * limit, signal }
      const meta = await requireMeta(stonecrop, toValue(doctype))
      const { data, hasMore = data.length > limit } = (await client.getPage?.(meta, {
        ...asked,
        limit,
      })) ?? { data: await client.getRecords(meta, { ...asked, limit: limit + 1 }) }
      if (isFollowing) await whenNotEditing(stonecrop)
      return { slug: meta.slug, hasMore, records: data.slice(0, limit) as JsonObject[] }
    },
  )
  const counting = useLoad(
    stonecrop,
    () => `count ${stonecrop.revision.value} ${rowSet.value}`,
    async (signal) => {
      const [counted, { filters, search }] = [rowSet.value, options.value]
      return {
        counted,
        count: await sourceOf(stonecrop).count?.(toValue(doctype), { filters, search, signal }),
      }
    },
    { isLazy: true },
  )

  const meta = computed(() => loading.data.value && stonecrop.findMeta(loading.data.value.slug))
  const records = computed(() =>
    (loading.data.value?.records ?? []).map((record) =>
      unsaved.value
        .filter(({ id }) => id === idOf(meta.value!, record))
        .reduce((shown, { data }) => ({ ...shown, ...data }), record),
    ),
  )

  useChanges(
    stonecrop,
    () => (options.value.live === false ? undefined : meta.value?.name),
    async () => {
      isFollowing = true
      await Promise.all([loading.refresh({ isQuiet: true }), counting.refresh({ isQuiet: true })])
      isFollowing = false
      selected.value = selected.value.filter((id) =>
        records.value.some((record) => idOf(meta.value!, record) === id),
      )
    },
  )

  async function runAll(action: string, items: readonly unknown[]): Promise<ActionResult> {
    const client = sourceOf(stonecrop)
    let result: ActionResult = { success: true, data: null, error: null }
    try {
      if (client.runBulkAction) result = await client.runBulkAction(meta.value!, action, items)
      for (const item of client.runBulkAction ? [] : items)
        result = result.success ? await client.runAction(meta.value!, action, [item]) : result
    } catch (error) {
      result = { success: false, data: null, error: messageOf(error), code: 'INTERNAL' }
    }
    stonecrop.operationLog.logAction(action, [meta.value!.slug], {
      error: result.error ?? undefined,
    })
    if (result.success || result.code === 'CONFLICT')
      await Promise.all([stonecrop.revision.value++, loading.refresh()])
    return result
  }

  /** In turn, so that a second edit of a cell has the first for its base. */
  let saving: Promise<unknown> = Promise.resolve()

  const state: ListState = {
    meta,
    records,
    page,
    selected,
    error: loading.error,
    isLoading: loading.isLoading,
    refresh: async () => void (await Promise.all([loading.refresh(), void counting.refresh()])),
    hasMore: computed(() => loading.data.value?.hasMore ?? false),
    count: computed(() =>
      counting.data.value?.counted === rowSet.value ? counting.data.value.count : undefined,
    ),
    async runBulkAction(action, ids = selected.value) {
      const result = await runAll(action, [...ids])
      if (result.success) selected.value = []
      return result
    },
    update(edits) {
      const items = edits.map(({ id, data: { _titles, ...data } }) => {
        const shown = records.value.find((record) => idOf(meta.value!, record) === id) ?? {}
        return {
          id,
          data,
          base: Object.fromEntries(
            Object.keys(data)
              .filter((name) => name in shown)
              .map((name) => [name, shown[name]]),
          ),
        }
      })
      unsaved.value = [...unsaved.value, ...edits]
      return (saving = saving
        .then(() => runAll('save', items))
        .finally(() => (unsaved.value = unsaved.value.filter((edit) => !edits.includes(edit)))))
    },
  }
  return awaitable(state as unknown as ListState<DoctypeRecord<Name>>, loading.loaded)
}
