/** Turns a draft into what a save sends: only the values and rows that were changed. */
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { childMetaOf, rowsOf, type MetaLink, type Metas } from '../meta.ts'
import { isContainer } from '../paths.ts'
import { childLinksOf, editedFields } from './draft.ts'

export interface RecordDiff {
  /** The changed values, and a patch for each child table that was changed. */
  data: JsonObject
  /** The stored values that `data` replaces, by which the server detects a conflict. */
  base?: JsonObject
}

const hasKeys = (object: JsonObject): boolean => Object.keys(object).length > 0

/** The patch of one child table. It has only those of its four lists that are not empty. */
function diffRows(
  link: MetaLink,
  storedRows: JsonObject[],
  rows: JsonObject[],
  metas: Metas,
): JsonObject {
  const meta = childMetaOf(link, metas)
  const storedById = new Map(storedRows.map((row) => [row._id, row]))
  const storedIds = [...storedById.keys()]

  // A new row gets an id for this patch alone, by which `order` can refer to it.
  const ids = rows.map((row, index) => (storedById.has(row._id) ? row._id : `new row ${index}`))
  const presentIds = new Set(ids)
  const keptIds = storedIds.filter((id) => presentIds.has(id))
  const deletedIds = storedIds.filter((id) => !presentIds.has(id))
  const isReordered = link.ordered && keptIds.some((id, index) => id !== ids[index])

  const created: JsonObject[] = []
  const updated: JsonObject[] = []
  for (const [index, row] of rows.entries()) {
    const storedRow = storedById.get(row._id)
    if (storedRow === row) continue
    const diff = diffRecord(meta, storedRow, row, metas)
    if (!storedRow) created.push(isReordered ? { ...diff.data, _id: ids[index] } : diff.data)
    else if (hasKeys(diff.data)) updated.push({ id: row._id, ...diff })
  }

  const patch: JsonObject = {}
  if (created.length > 0) patch.create = created
  if (updated.length > 0) patch.update = updated
  if (deletedIds.length > 0) patch.delete = deletedIds
  if (isReordered) patch.order = ids
  return patch
}

/**
 * For each list of rows, the stored list that it was last compared with, and the resulting patch.
 * With this cache, typing in a parent record costs nothing for its rows.
 */
const patchCache = new WeakMap<object, { stored: unknown; patch: JsonObject }>()

function patchOf(
  link: MetaLink,
  stored: JsonObject | undefined,
  draft: JsonObject,
  metas: Metas,
): JsonObject {
  const before = own(stored, link.name)
  const after = own(draft, link.name)
  if (before === after || after === undefined) return {}

  const cached = isContainer(after) ? patchCache.get(after) : undefined
  if (cached && cached.stored === before) return cached.patch

  const patch = diffRows(link, rowsOf(stored, link.name), rowsOf(draft, link.name), metas)
  if (isContainer(after)) patchCache.set(after, { stored: before, patch })
  return patch
}

/**
 * Compares a draft with the stored record.
 *
 * @param stored undefined for a new record, whose diff has no `base`
 */
export function diffRecord(
  meta: ResolvedDoctypeMeta,
  stored: JsonObject | undefined,
  draft: JsonObject,
  metas: Metas,
): RecordDiff {
  const names = editedFields(meta, stored, draft).map((field) => field.fieldname)
  const values = names.map((name) => [name, draft[name] ?? null])
  const patches = childLinksOf(meta, metas)
    .map((link) => [link.name, patchOf(link, stored, draft, metas)] as const)
    .filter(([, patch]) => hasKeys(patch))
  return {
    data: Object.fromEntries([...values, ...patches]),
    base: stored && Object.fromEntries(names.map((name) => [name, own(stored, name) ?? null])),
  }
}
