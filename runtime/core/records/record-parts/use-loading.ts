import { toValue, type MaybeRefOrGetter } from 'vue'
import { StonecropError } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { idOf } from '../../meta.ts'
import type { Stonecrop } from '../../stonecrop.ts'
import { freeze, type Conflict } from '../draft.ts'
import { loadWholeRecord } from '../loader.ts'
import { requireMeta, sourceOf } from '../source.ts'
import { useLoad, type LoadHandle } from '../use-load.ts'
import type { Draft, LoadedRecord } from './use-draft.ts'

export type RecordId = string | number | undefined

export interface RecordLoading extends Pick<
  LoadHandle<LoadedRecord>,
  'error' | 'isLoading' | 'loaded'
> {
  /** Fetches a record, and leaves the draft as it is. */
  fetch: (id: string | undefined) => Promise<LoadedRecord>
  /** Fetches a record and opens it, with the user's edits since a version. Gives the conflicts. */
  reload: (id: string, keepEditsSince: JsonObject) => Promise<Conflict[]>
  /** Loads the record as if for the first time, which drops the user's edits. */
  restart: () => Promise<void>
  /** Loads the record again. The user's edits of a stored record are kept. */
  refresh: () => Promise<void>
}

export const isNotFound = (error: unknown): boolean =>
  (error as StonecropError | undefined)?.code === 'NOT_FOUND'

async function fetchRecord(
  stonecrop: Stonecrop,
  doctype: string,
  id: string | undefined,
): Promise<LoadedRecord> {
  const meta = await requireMeta(stonecrop, doctype)
  const { slug } = meta
  const idToFetch = meta.singleton ? slug : id
  if (idToFetch === undefined) return { slug }

  const client = sourceOf(stonecrop)
  const [stored, allowed] = await Promise.all([
    loadWholeRecord(client, meta, idToFetch, stonecrop.state.metas),
    client.getActions?.(meta, idToFetch),
  ])
  if (stored) return { slug, id: idOf(meta, stored), stored: freeze(stored), allowed }
  // A singleton that has never been saved opens as a new record.
  if (meta.singleton) return { slug, allowed }
  throw new StonecropError('NOT_FOUND', `There is no ${meta.label} "${id}".`)
}

/** Loads the record into the draft, and again whenever the doctype or the id changes. */
export function useLoading(
  stonecrop: Stonecrop,
  draft: Draft,
  doctype: MaybeRefOrGetter<string>,
  recordId: MaybeRefOrGetter<RecordId>,
): RecordLoading {
  function requestedId(): string | undefined {
    const id = toValue(recordId)
    return id === undefined ? undefined : String(id)
  }
  const cacheKeyOf = (id: RecordId): string =>
    JSON.stringify(['record', toValue(doctype), id === undefined ? null : String(id)])
  const fetch = (id: string | undefined): Promise<LoadedRecord> =>
    fetchRecord(stonecrop, toValue(doctype), id)

  const load = useLoad(
    stonecrop,
    () => cacheKeyOf(requestedId()),
    () => fetch(requestedId()),
    { onLoad: (loaded) => draft.open(loaded) },
  )

  async function reload(id: string, keepEditsSince: JsonObject): Promise<Conflict[]> {
    const openBefore = draft.current.value
    const loaded = await fetch(id)
    if (draft.current.value !== openBefore) return []
    // After a new record's first save, the page moves on to its id. Keeping the answer under that
    // id saves a second load, which would drop what the user has typed since.
    const idForKey = toValue(recordId) ?? (draft.requireMeta().singleton ? undefined : id)
    load.adopt(cacheKeyOf(idForKey), loaded)
    return draft.open(loaded, keepEditsSince)
  }

  async function refresh(): Promise<void> {
    const current = draft.current.value
    if (current?.id === undefined) return load.refresh()
    draft.conflicts.value = await reload(current.id, current.start)
  }

  const { error, isLoading, loaded } = load
  return { error, isLoading, loaded, fetch, reload, restart: load.refresh, refresh }
}
