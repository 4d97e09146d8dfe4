import { ownedLinksOf, rowsOf, type Metas } from '../../core/record-draft.ts'
import type { DataClient, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { own, type JsonObject } from '../../schema/json.ts'

const DEEPEST_FORM = 5
const DEFAULT_FETCH_LIMIT = 50

/** The dotted names of a doctype's child tables, and of theirs. */
function childPaths(meta: ResolvedDoctypeMeta, metas: Metas, depth = 1): string[] {
  if (depth > DEEPEST_FORM) return []
  return ownedLinksOf(meta).flatMap(({ name, target }) => [name, ...childPaths(metas[target]!, metas, depth + 1).map(path => `${name}.${path}`)])
}

/** A list that came as long as its fetch limit may have been cut, and a form must hold every row. */
async function completeLists(client: DataClient, meta: ResolvedDoctypeMeta, record: JsonObject, metas: Metas): Promise<void> {
  for (const link of ownedLinksOf(meta).filter(({ name }) => own(record, name))) {
    const child = metas[link.target]!
    const rows = rowsOf(record, link.name)
    const limit = (link.fetch?.method === 'sync' ? link.fetch.limit : undefined) ?? DEFAULT_FETCH_LIMIT
    const options = {
      filters: Object.fromEntries(link.targetFields.map((name, part) => [name, record[link.sourceFields[part]!]])),
      orderBy: link.ordered ? '_position' : child.primaryKey.join(),
      includeNested: childPaths(child, metas, 2),
    }
    for (let mayHaveMore = link.many && rows.length >= limit; mayHaveMore;) {
      const page = await client.getRecords(child, { ...options, offset: rows.length }) as JsonObject[]
      rows.push(...page)
      mayHaveMore = page.length > 0
    }
    for (const row of rows) await completeLists(client, child, row, metas)
    if (link.many) record[link.name] = rows
  }
}

/** A record with all the rows of its child tables. */
export async function loadWholeRecord(client: DataClient, meta: ResolvedDoctypeMeta, id: string, metas: Metas): Promise<JsonObject | null> {
  const record = await client.getRecord(meta, id, { includeNested: childPaths(meta, metas) }) as JsonObject | null
  if (record) await completeLists(client, meta, record, metas)
  return record
}
