import {
  computed,
  ref,
  toValue,
  watch,
  type ComputedRef,
  type MaybeRefOrGetter,
  type Ref,
} from 'vue'
import type { ActionResult, GetRecordsOptions, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { DoctypeName, DoctypeRecord, RecordInput } from '../../schema/record.ts'
import { idOf } from '../meta.ts'
import { requireStonecrop } from '../plugin.ts'
import type { Stonecrop } from '../stonecrop.ts'
import { requireMeta, sourceOf } from './source.ts'
import { useChanges, whenNotEditing } from './use-changes.ts'
import { useListWrites } from './use-list-writes.ts'
import { awaitable, useLoad, type Awaitable, type Load } from './use-load.ts'

/** Which records `useStonecropList` loads. */
export interface ListOptions<Row = JsonObject> extends Pick<
  GetRecordsOptions<Row>,
  'filters' | 'search' | 'orderBy' | 'fields' | 'includeNested'
> {
  /** @default 50 */
  pageSize?: number
  /** The page number, from 1. Give it if you keep the page yourself, such as in the URL. */
  page?: number
  /**
   * Whether to follow other people's changes. It has an effect only in a component.
   * @default true
   */
  live?: boolean
}

/** What `useStonecropList` returns. */
export interface ListState<Row = JsonObject> extends Omit<Load<unknown>, 'data'> {
  /** The doctype, once it is loaded. */
  meta: ComputedRef<ResolvedDoctypeMeta | undefined>
  /** The records of the present page. */
  records: ComputedRef<Row[]>
  /** The page number, from 1. It is reset when the filters, the search or the order change. */
  page: Ref<number>
  /** Whether there is a next page. */
  hasMore: ComputedRef<boolean>
  /** How many records match, on all pages. It loads apart, so the records never wait for it. */
  count: ComputedRef<number | undefined>
  /** The `_id`s that `runBulkAction` takes by default. */
  selected: Ref<string[]>
  /** Runs an action on several records, all or nothing. The list is then loaded again. */
  runBulkAction: (action: string, ids?: readonly string[]) => Promise<ActionResult>
  /** Saves edits of listed records, with the listed values as `base`. The edits show at once. */
  update: (edits: readonly { id: string; data: RecordInput<Row> }[]) => Promise<ActionResult>
}

const DEFAULT_PAGE_SIZE = 50

interface LoadedPage {
  slug: string
  hasMore: boolean
  records: JsonObject[]
}

async function fetchPage(
  stonecrop: Stonecrop,
  doctype: string,
  options: ListOptions,
  page: number,
  signal: AbortSignal,
): Promise<LoadedPage> {
  const { pageSize = DEFAULT_PAGE_SIZE, page: _page, live: _live, ...listQuery } = options
  const query = { ...listQuery, offset: (page - 1) * pageSize, signal }
  const client = sourceOf(stonecrop)
  const meta = await requireMeta(stonecrop, doctype)

  let answer = await client.getPage?.(meta, { ...query, limit: pageSize })
  // For a client without `getPage`, one extra record shows whether there is a next page.
  answer ??= { data: await client.getRecords(meta, { ...query, limit: pageSize + 1 }) }
  const { data, hasMore = data.length > pageSize } = answer
  return { slug: meta.slug, hasMore, records: data.slice(0, pageSize) as JsonObject[] }
}

/** The records in the state tree, for an app that has no other source of them. Otherwise null. */
function localRecordsOf(stonecrop: Stonecrop, doctype: string): unknown {
  if (stonecrop.getClient() || stonecrop.options.fetchRecords) return null
  return stonecrop.getStore().get([stonecrop.slugOf(doctype)])
}

/**
 * A page of records, which is loaded again whenever its options change. The result can be used at
 * once, or awaited until the first page is loaded.
 *
 * @example
 * const { records, page, hasMore } = await useStonecropList('Task', () => ({
 *   filters: { done: false },
 *   search: text.value,
 * }))
 */
export function useStonecropList<Name extends DoctypeName>(
  doctype: MaybeRefOrGetter<Name>,
  listOptions: MaybeRefOrGetter<ListOptions<DoctypeRecord<Name>>> = {},
): Awaitable<ListState<DoctypeRecord<Name>>> {
  const stonecrop = requireStonecrop()
  const options = computed(() => toValue(listOptions) as ListOptions)
  /** Identifies the set of matching records, whatever their order and page. */
  const matchKey = computed(() =>
    JSON.stringify([toValue(doctype), options.value.filters, options.value.search]),
  )

  const page = ref(options.value.page ?? 1)
  const selected = ref<string[]>([])
  watch(
    [matchKey, () => options.value.orderBy, () => options.value.page],
    () => {
      page.value = options.value.page ?? 1
    },
    { flush: 'sync' },
  )
  watch([matchKey, page], () => {
    selected.value = []
  })

  /** Whether the running load is for somebody else's change, and so must wait for open editors. */
  let isLiveUpdate = false

  function pageCacheKey(): string {
    const name = toValue(doctype)
    const revision = stonecrop.revision.value
    const localRecords = localRecordsOf(stonecrop, name)
    return JSON.stringify(['list', name, options.value, page.value, revision, localRecords])
  }
  const pageLoad = useLoad(stonecrop, pageCacheKey, async (signal) => {
    const loaded = await fetchPage(stonecrop, toValue(doctype), options.value, page.value, signal)
    if (isLiveUpdate) await whenNotEditing(stonecrop)
    return loaded
  })

  const countLoad = useLoad(
    stonecrop,
    () => `count ${stonecrop.revision.value} ${matchKey.value}`,
    async (signal) => {
      const countedKey = matchKey.value
      const { filters, search } = options.value
      const count = await sourceOf(stonecrop).count?.(toValue(doctype), { filters, search, signal })
      return { countedKey, count }
    },
    { isLazy: true },
  )
  // The last count stays while the next one loads, but it is wrong for other filters.
  const count = computed(() => {
    const counted = countLoad.data.value
    return counted?.countedKey === matchKey.value ? counted.count : undefined
  })

  const meta = computed(() => pageLoad.data.value && stonecrop.findMeta(pageLoad.data.value.slug))
  const getMeta = (): ResolvedDoctypeMeta => required(meta.value, 'The list must be loaded')
  const { records, runOnItems, update } = useListWrites(stonecrop, {
    getMeta,
    getRecords: () => pageLoad.data.value?.records ?? [],
    reload: pageLoad.refresh,
  })

  async function takeInChanges(): Promise<void> {
    isLiveUpdate = true
    await Promise.all([pageLoad.refresh({ isQuiet: true }), countLoad.refresh({ isQuiet: true })])
    isLiveUpdate = false
    const isListed = (id: string): boolean =>
      records.value.some((record) => idOf(getMeta(), record) === id)
    selected.value = selected.value.filter(isListed)
  }
  const doctypeToFollow = (): string | undefined =>
    options.value.live === false ? undefined : meta.value?.name
  useChanges(stonecrop, doctypeToFollow, takeInChanges)

  async function refresh(): Promise<void> {
    const pageLoaded = pageLoad.refresh()
    // The count loads too, but the caller does not wait for it.
    void countLoad.refresh()
    await pageLoaded
  }

  async function runBulkAction(
    action: string,
    ids: readonly string[] = selected.value,
  ): Promise<ActionResult> {
    const result = await runOnItems(action, [...ids])
    if (result.success) selected.value = []
    return result
  }

  const state: ListState = {
    meta,
    records,
    page,
    selected,
    error: pageLoad.error,
    isLoading: pageLoad.isLoading,
    refresh,
    hasMore: computed(() => pageLoad.data.value?.hasMore ?? false),
    count,
    runBulkAction,
    update,
  }
  return awaitable(state as unknown as ListState<DoctypeRecord<Name>>, pageLoad.loaded)
}
