import { titleOf } from '../../../core/meta.ts'
import type { Stonecrop } from '../../../core/stonecrop.ts'
import type { Changes, HistoryEntry, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own, type JsonObject } from '../../../schema/json.ts'

export const MOST_ROWS = 5

export const titleKey = (doctype: string, id: unknown): string => `${doctype} ${id}`

/** History holds the keys of linked records. This finds their titles, as far as the user may read them. */
export async function loadLinkTitles(
  stonecrop: Stonecrop,
  root: ResolvedDoctypeMeta,
  entries: readonly HistoryEntry[],
): Promise<Record<string, string>> {
  const keysIn = (
    meta: ResolvedDoctypeMeta | undefined,
    changes: Changes,
  ): { target: string; id: string }[] =>
    Object.entries(changes).flatMap(([name, change]) => {
      const target = own(meta?.links, name)?.target
      if (!target) return []
      return 'rows' in change
        ? change.rows
            .slice(0, MOST_ROWS)
            .flatMap((row) => keysIn(stonecrop.findMeta(target), row.changes))
        : [change.old ?? [], change.new ?? []].flat().map((id) => ({ target, id: String(id) }))
    })
  const wanted = Map.groupBy(
    entries
      .filter(({ action }) => action !== 'create')
      .flatMap((entry) => keysIn(root, entry.changes)),
    ({ target }) => target,
  )
  const found = await Promise.all(
    [...wanted].map(async ([target, keys]) => {
      const [meta, ids] = [await stonecrop.loadMeta(target), [...new Set(keys.map(({ id }) => id))]]
      const records = meta
        ? ((await stonecrop
            .getClient()!
            .getRecords(meta, { filters: { _id: { in: ids } }, limit: ids.length })
            .catch(() => [])) as JsonObject[])
        : []
      return records.map((record) => [titleKey(target, record._id), titleOf(meta!, record)])
    }),
  )
  return Object.fromEntries(found.flat())
}
