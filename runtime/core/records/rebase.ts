/** Applies the user's edits to a newer version of a record, so that a conflict costs no typing. */
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import { childMetaOf, rowsOf, type MetaLink, type Metas } from '../meta.ts'
import { childLinksOf, editedFields, type Conflict } from './draft.ts'

/** Three versions of one record or row. */
interface Versions {
  /** The version from which the edits count: whatever differs in `draft` is the user's edit. */
  since: JsonObject
  draft: JsonObject
  /** The newer version, from the server. */
  current: JsonObject
}

interface RebaseContext {
  metas: Metas
  /** Collects the conflicts of the record and all its rows. */
  conflicts: Conflict[]
}

const isNew = (row: JsonObject): boolean => row._id === undefined

const indexById = (rows: JsonObject[]): Map<unknown, JsonObject> =>
  new Map(rows.map((row) => [row._id, row]))

/** @param prefix the path of the rows' parent, with a dot at its end; empty for the record */
function rebaseRows(
  link: MetaLink,
  { since, draft, current }: Versions,
  context: RebaseContext,
  prefix: string,
): JsonObject[] {
  const meta = childMetaOf(link, context.metas)
  const earlierById = indexById(rowsOf(since, link.name))
  const currentById = indexById(rowsOf(current, link.name))
  const sentRows = rowsOf(since, link.name).filter(isNew)
  const addedRows = [...currentById.values()].filter((row) => !earlierById.has(row._id))

  /** Finds a draft's row in the other two versions. It must be called for the rows in order. */
  function matchRow(row: JsonObject): { earlier?: JsonObject; stored?: JsonObject } {
    if (!isNew(row)) return { earlier: earlierById.get(row._id), stored: currentById.get(row._id) }
    // A new row that `since` has too was sent with a save, so it is among the rows that the server
    // has added. With no id to go by, it is matched by its order.
    const earlier = sentRows.shift()
    if (!earlier) return {}
    return { earlier, stored: addedRows.shift() }
  }

  const rows: JsonObject[] = []
  for (const row of rowsOf(draft, link.name)) {
    const { earlier, stored } = matchRow(row)
    if (earlier && stored) {
      const rowPath = link.many ? `${link.name}.${rows.length}` : link.name
      const versions = { since: earlier, draft: row, current: stored }
      rows.push(rebaseRecord(meta, versions, context, `${prefix}${rowPath}.`))
      continue
    }
    // A row that somebody else has deleted stays, as a new one, only if the user has edited it.
    const shouldKeep = !earlier || editedFields(meta, earlier, row).length > 0
    if (shouldKeep) rows.push({ ...row, _id: undefined })
  }
  return [...rows, ...addedRows]
}

function rebaseRecord(
  meta: ResolvedDoctypeMeta,
  versions: Versions,
  context: RebaseContext,
  prefix: string,
): JsonObject {
  const { since, draft, current } = versions
  if (since === draft) return current

  const record = { ...current }
  for (const field of editedFields(meta, since, draft)) {
    const name = field.fieldname
    const theirValue = own(current, name)
    const isConflict =
      !isSameJson(own(since, name), theirValue) && !isSameJson(own(draft, name), theirValue)
    if (isConflict) {
      context.conflicts.push({ path: prefix + name, field, mine: draft, theirs: current })
    }
    record[name] = draft[name]
    if (field.fieldtype === 'Link') {
      const title = own(draft._titles as JsonObject | undefined, name)
      record._titles = { ...(record._titles as object), [name]: title }
    }
  }

  for (const link of childLinksOf(meta, context.metas)) {
    if (own(since, link.name) === own(draft, link.name)) continue
    const rows = rebaseRows(link, versions, context, prefix)
    record[link.name] = link.many ? rows : (rows[0] ?? null)
  }
  return record
}

/** The newer version with the user's edits. Where both changed a value, the user's is kept. */
export function rebaseDraft(
  meta: ResolvedDoctypeMeta,
  versions: Versions,
  metas: Metas,
): { record: JsonObject; conflicts: Conflict[] } {
  const conflicts: Conflict[] = []
  const record = rebaseRecord(meta, versions, { metas, conflicts }, '')
  return { record, conflicts }
}
