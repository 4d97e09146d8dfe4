import { titleOf } from '../../../core/meta.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import type { Changes, HistoryEntry, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { own, type JsonObject } from '../../../schema/json.ts'

interface LinkedRecord {
  doctype: string
  id: string
}

/** How many changed rows of one child table a history entry shows. */
export const MAX_SHOWN_ROWS = 5

export function titleKey(doctype: string, id: unknown): string {
  return `${doctype} ${id}`
}

/** Finds the records that changed links pointed to before or after, also in the rows shown. */
function linkedRecordsIn(
  stonecrop: Stonecrop,
  meta: ResolvedDoctypeMeta | undefined,
  changes: Changes,
): LinkedRecord[] {
  return Object.entries(changes).flatMap(([name, change]) => {
    const doctype = own(meta?.links, name)?.target
    if (!doctype) return []

    if ('rows' in change) {
      const childMeta = stonecrop.findMeta(doctype)
      const shownRows = change.rows.slice(0, MAX_SHOWN_ROWS)
      return shownRows.flatMap((row) => linkedRecordsIn(stonecrop, childMeta, row.changes))
    }
    const ids = [change.old ?? [], change.new ?? []].flat()
    return ids.map((id) => ({ doctype, id: String(id) }))
  })
}

async function loadTitles(
  stonecrop: Stonecrop,
  doctype: string,
  linked: readonly LinkedRecord[],
): Promise<[key: string, title: string][]> {
  const meta = await stonecrop.loadMeta(doctype)
  if (!meta) return []

  const ids = [...new Set(linked.map(({ id }) => id))]
  const client = required(stonecrop.getClient(), 'The history came from a client')
  // If the request is refused, the history shows the ids.
  const records = (await client
    .getRecords(meta, { filters: { _id: { in: ids } }, limit: ids.length })
    .catch(() => [])) as JsonObject[]
  return records.map((record) => [titleKey(doctype, record._id), titleOf(meta, record)])
}

/**
 * History holds only the ids of linked records. This loads their titles, as far as the user may
 * read them, and returns them by `titleKey`.
 */
export async function loadLinkTitles(
  stonecrop: Stonecrop,
  meta: ResolvedDoctypeMeta,
  entries: readonly HistoryEntry[],
): Promise<Record<string, string>> {
  // The timeline shows no changes for the creation of a record.
  const linked = entries
    .filter(({ action }) => action !== 'create')
    .flatMap(({ changes }) => linkedRecordsIn(stonecrop, meta, changes))
  const byDoctype = Map.groupBy(linked, ({ doctype }) => doctype)
  const titles = await Promise.all(
    [...byDoctype].map(([doctype, records]) => loadTitles(stonecrop, doctype, records)),
  )
  return Object.fromEntries(titles.flat())
}
