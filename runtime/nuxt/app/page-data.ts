import { setResponseStatus, useRequestEvent, useState } from '#app'
import { endpoint } from '#build/stonecrop/app.mjs'
import type { Ref } from 'vue'
import type { StonecropClient } from '../../client/stonecrop-client.ts'
import { ownedLinksOf } from '../../core/record-draft.ts'
import type { DataClient, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { HTTP_STATUS, messageOf, StonecropError, type ErrorCode } from '../../schema/errors.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { joinRecordId } from '../../schema/record.ts'
import { useStonecropSetup } from './composables/useStonecropSetup.ts'

export type Summary = Pick<ResolvedDoctypeMeta, 'slug' | 'label' | 'description' | 'isChild'>

/** A failure as plain data, which unlike an error reaches the browser with its message. */
export interface Failure {
  code: ErrorCode
  message: string
}

const bundledDoctypes = async (): Promise<ResolvedDoctypeMeta[]> => (await import('#build/stonecrop/doctypes.mjs')).doctypes

/** What the built-in pages read. It must be called where the Nuxt app is known; its functions need not be. */
export interface PageData {
  client: () => DataClient
  /** The doctypes loaded so far, by slug. */
  metas: Ref<Record<string, ResolvedDoctypeMeta>>
  loadMeta: (slug: string) => Promise<ResolvedDoctypeMeta>
  /** Loads a doctype and those of its child tables, to any depth. */
  loadMetaTree: (slug: string) => Promise<ResolvedDoctypeMeta>
  loadSummaries: () => Promise<Summary[]>
  /** Runs a page's loading. A failure becomes data, and the status of the response. */
  attempt: <Value>(load: () => Promise<Value>) => Promise<{ value?: Value, failure?: Failure }>
}

export function usePageData(): PageData {
  const { getClient } = useStonecropSetup()
  const event = useRequestEvent()
  const metas = useState<Record<string, ResolvedDoctypeMeta>>('stonecrop:metas', () => ({}))

  function client(): DataClient {
    const found = getClient()
    if (!found) throw new Error('With `server: false` the pages need a data client. Call useStonecropSetup().registerClient() in a plugin.')
    return found
  }

  async function loadMeta(slug: string): Promise<ResolvedDoctypeMeta> {
    const meta = own(metas.value, slug)
      ?? (endpoint ? await client().getMeta({ doctype: slug }) as ResolvedDoctypeMeta | null : (await bundledDoctypes()).find(doctype => doctype.slug.toLowerCase() === slug.toLowerCase()))
    if (!meta) throw new StonecropError('NOT_FOUND', `There is no doctype "${slug}".`)
    return metas.value[meta.slug] = meta
  }

  async function loadMetaTree(slug: string, seen = new Set<string>()): Promise<ResolvedDoctypeMeta> {
    const meta = await loadMeta(slug)
    const children = ownedLinksOf(meta).map(link => link.target).filter(target => !seen.has(target) && seen.add(target))
    await Promise.all(children.map(target => loadMetaTree(target, seen)))
    return meta
  }

  async function loadSummaries(): Promise<Summary[]> {
    const all = endpoint
      ? (await (client() as StonecropClient).query<{ stonecropAllMeta: Summary[] }>('{ stonecropAllMeta { slug label description isChild } }')).stonecropAllMeta
      : (await bundledDoctypes()).map(({ slug, label, description, isChild }) => ({ slug, label, description, isChild }))
    return all.filter(summary => !summary.isChild).sort((first, second) => first.label.localeCompare(second.label))
  }

  const attempt: PageData['attempt'] = load => load().then(value => ({ value }), (error) => {
    const code = error instanceof StonecropError ? error.code : 'INTERNAL'
    if (event) setResponseStatus(event, HTTP_STATUS[code])
    return { failure: { code, message: messageOf(error) } }
  })

  return { client, metas, loadMeta, loadMetaTree, loadSummaries, attempt }
}

/** Another back end's records may lack `_id`. */
export function idOf(meta: ResolvedDoctypeMeta, record: JsonObject): string {
  return String(record._id ?? joinRecordId(meta.primaryKey.map(name => record[name])))
}

export function titleOf(meta: ResolvedDoctypeMeta, record: JsonObject): string {
  const name = meta.titleField ?? ''
  return String(own(record._titles as JsonObject | undefined, name) ?? own(record, name) ?? idOf(meta, record))
}
