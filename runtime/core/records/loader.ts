import type { DataClient, GetRecordsOptions, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { ownedLinksOf, rowsOf, type Metas } from '../meta.ts'

export const MAX_FORM_DEPTH = 5
const DEFAULT_FETCH_LIMIT = 50
const PAGE_SIZE = 1000

/** The dotted names of a doctype's child tables, and of theirs. */
function childPaths(meta: ResolvedDoctypeMeta, metas: Metas, depth = 1): string[] {
  if (depth > MAX_FORM_DEPTH) return []
  return ownedLinksOf(meta)
    .filter(({ target }) => metas[target])
    .flatMap(({ name, target }) => [
      name,
      ...childPaths(metas[target]!, metas, depth + 1).map((path) => `${name}.${path}`),
    ])
}

/** In pages as large as the server allows. */
async function loadRest(
  client: DataClient,
  meta: ResolvedDoctypeMeta,
  options: GetRecordsOptions,
  offset: number,
  limit = PAGE_SIZE,
): Promise<JsonObject[]> {
  try {
    const page = (await client.getRecords(meta, { ...options, offset, limit })) as JsonObject[]
    return page.length < limit
      ? page
      : [...page, ...(await loadRest(client, meta, options, offset + limit, limit))]
  } catch (error) {
    if (!(error instanceof StonecropError && error.code === 'LIMIT' && limit > 1)) throw error
    return loadRest(client, meta, options, offset, Math.ceil(limit / 4))
  }
}

/** A list that came as long as its fetch limit may have been cut, and a form must hold every row. */
async function completeLists(
  client: DataClient,
  meta: ResolvedDoctypeMeta,
  record: JsonObject,
  metas: Metas,
): Promise<void> {
  for (const link of ownedLinksOf(meta).filter(
    ({ name, targetFields }) => own(record, name) && targetFields.length > 0,
  )) {
    const child = metas[link.target]!
    let rows = rowsOf(record, link.name)
    if (
      link.many &&
      rows.length >=
        ((link.fetch?.method === 'sync' ? link.fetch.limit : undefined) ?? DEFAULT_FETCH_LIMIT)
    ) {
      const filters = Object.fromEntries(
        link.targetFields.map((name, part) => [name, record[link.sourceFields[part]!]]),
      )
      const options = {
        filters,
        orderBy: link.ordered ? '_position' : child.primaryKey.join(),
        includeNested: childPaths(child, metas, 2),
      }
      rows = record[link.name] = [...rows, ...(await loadRest(client, child, options, rows.length))]
    }
    if (ownedLinksOf(child).length > 0)
      await Promise.all(rows.map((row) => completeLists(client, child, row, metas)))
  }
}

/** A record with all the rows of its child tables. */
export async function loadWholeRecord(
  client: DataClient,
  meta: ResolvedDoctypeMeta,
  id: string,
  metas: Metas,
): Promise<JsonObject | null> {
  const record = (await client.getRecord(meta, id, {
    includeNested: childPaths(meta, metas),
  })) as JsonObject | null
  if (record) await completeLists(client, meta, record, metas)
  return record
}
