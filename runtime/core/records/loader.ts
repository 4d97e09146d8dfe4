import type { DataClient, GetRecordsOptions, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { childMetaOf, ownedLinksOf, rowsOf, type MetaLink, type Metas } from '../meta.ts'
import { childLinksOf } from './draft.ts'

/** How many levels of child tables a form loads and shows. */
export const MAX_FORM_DEPTH = 5
/** How many rows the server nests under a link that sets no limit of its own. */
const DEFAULT_FETCH_LIMIT = 50
const PAGE_SIZE = 1000

/** The dotted names of a doctype's child tables, and of theirs. */
function childPaths(meta: ResolvedDoctypeMeta, metas: Metas, depth = 1): string[] {
  if (depth > MAX_FORM_DEPTH) return []
  return childLinksOf(meta, metas).flatMap((link) => {
    const nestedPaths = childPaths(childMetaOf(link, metas), metas, depth + 1)
    return [link.name, ...nestedPaths.map((path) => `${link.name}.${path}`)]
  })
}

/** Loads all rows from an offset on. If a page is refused as too large, it asks for less. */
async function loadRemainingRows(
  client: DataClient,
  meta: ResolvedDoctypeMeta,
  options: GetRecordsOptions,
  offset: number,
  limit = PAGE_SIZE,
): Promise<JsonObject[]> {
  try {
    const page = (await client.getRecords(meta, { ...options, offset, limit })) as JsonObject[]
    if (page.length < limit) return page
    const laterRows = await loadRemainingRows(client, meta, options, offset + limit, limit)
    return [...page, ...laterRows]
  } catch (error) {
    const isTooLarge = error instanceof StonecropError && error.code === 'LIMIT'
    if (!isTooLarge || limit <= 1) throw error
    return loadRemainingRows(client, meta, options, offset, Math.ceil(limit / 4))
  }
}

function fetchLimitOf({ fetch }: MetaLink): number {
  const ownLimit = fetch?.method === 'sync' ? fetch.limit : undefined
  return ownLimit ?? DEFAULT_FETCH_LIMIT
}

/** The query for the rows of one child table of a record. */
function rowQueryOf(link: MetaLink, parent: JsonObject, metas: Metas): GetRecordsOptions {
  const childMeta = childMetaOf(link, metas)
  const parentKey = link.sourceFields.map((name) => parent[name])
  return {
    filters: Object.fromEntries(link.targetFields.map((name, index) => [name, parentKey[index]])),
    orderBy: link.ordered ? '_position' : childMeta.primaryKey.join(),
    includeNested: childPaths(childMeta, metas, 2),
  }
}

/**
 * Adds the missing rows to a record's child tables, in place. A list that is as long as its fetch
 * limit may have been cut short, and a form must hold every row.
 */
async function completeLists(
  client: DataClient,
  meta: ResolvedDoctypeMeta,
  record: JsonObject,
  metas: Metas,
): Promise<void> {
  for (const link of ownedLinksOf(meta)) {
    if (!own(record, link.name) || link.targetFields.length === 0) continue
    const childMeta = childMetaOf(link, metas)
    let rows = rowsOf(record, link.name)
    if (link.many && rows.length >= fetchLimitOf(link)) {
      const query = rowQueryOf(link, record, metas)
      const remainingRows = await loadRemainingRows(client, childMeta, query, rows.length)
      rows = [...rows, ...remainingRows]
      record[link.name] = rows
    }
    if (ownedLinksOf(childMeta).length > 0) {
      await Promise.all(rows.map((row) => completeLists(client, childMeta, row, metas)))
    }
  }
}

/** Loads a record with all the rows of its child tables. */
export async function loadWholeRecord(
  client: DataClient,
  meta: ResolvedDoctypeMeta,
  id: string,
  metas: Metas,
): Promise<JsonObject | null> {
  const includeNested = childPaths(meta, metas)
  const record = (await client.getRecord(meta, id, { includeNested })) as JsonObject | null
  if (record) await completeLists(client, meta, record, metas)
  return record
}
