/** A draft is a record as it is being edited. Its rows are frozen, so one that is the same object is known to be unchanged. */
import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { blankValueOf, hasDateAndTime } from '../../schema/field-types/traits.ts'
import { defaultValueOf } from '../../schema/field-types/values.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { ownedLinksOf, rowsOf, type MetaLink, type Metas } from '../meta.ts'
import { isContainer } from '../paths.ts'

/** A value that both the user and somebody else have changed. */
export interface Conflict {
  path: string
  field: Field
  /** The rows that hold the two values. */
  mine: JsonObject
  theirs: JsonObject
}

/** A frozen copy, which shares whatever is frozen already. */
export function freeze<Value>(value: Value): Value {
  if (!isContainer(value) || Object.isFrozen(value) || value instanceof Date) return value
  return Object.freeze(
    Array.isArray(value)
      ? value.map(freeze)
      : Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, freeze(inner)])),
  ) as Value
}

const isEditable = (field: Field): boolean =>
  Boolean(field.column) && !field.readOnly && !field.formula
const isNew = (row: JsonObject): boolean => row._id === undefined

export const childLinksOf = (meta: ResolvedDoctypeMeta, metas: Metas): MetaLink[] =>
  ownedLinksOf(meta).filter((link) => metas[link.target])

function editedFields(
  meta: ResolvedDoctypeMeta,
  stored: JsonObject | undefined,
  draft: JsonObject,
): Field[] {
  return stored === draft
    ? []
    : meta.fields.filter(
        (field) =>
          isEditable(field) &&
          !isSameJson(own(stored, field.fieldname), own(draft, field.fieldname)),
      )
}

/** "today" is the user's day, which may not be the day in UTC. */
function startingValueOf(field: Field): unknown {
  const now = new Date()
  const isWallClock =
    !hasDateAndTime(field) ||
    (field.options as { timezone?: boolean } | undefined)?.timezone === false
  return defaultValueOf(
    field,
    isWallClock ? new Date(now.getTime() - now.getTimezoneOffset() * 60_000) : now,
  )
}

export function createDraft(meta: ResolvedDoctypeMeta): JsonObject {
  return Object.fromEntries([
    ...meta.fields
      .filter((field) => field.default !== undefined && field.implicit !== 'stamp')
      .map((field) => [field.fieldname, startingValueOf(field)]),
    ...meta.fields
      .filter(
        (field) => blankValueOf(field) !== null && field.default === undefined && !field.fetchFrom,
      )
      .map((field) => [field.fieldname, blankValueOf(field)]),
    ...ownedLinksOf(meta).map((link) => [link.name, link.many ? [] : null]),
  ])
}

function diffRows(
  link: MetaLink,
  stored: JsonObject[],
  rows: JsonObject[],
  metas: Metas,
): JsonObject {
  const meta = metas[link.target]!
  const storedById = new Map(stored.map((row) => [row._id, row]))
  // A new row gets an id for this patch alone, by which `order` can place it.
  const ids = rows.map((row, index) => (storedById.has(row._id) ? row._id : `new row ${index}`))
  const kept = new Set(ids)
  const [staying, gone] = [true, false].map((stays) =>
    [...storedById.keys()].filter((id) => kept.has(id) === stays),
  )
  const isReordered = link.ordered && staying!.some((id, index) => id !== ids[index])
  const edits = rows
    .filter((row) => storedById.has(row._id) && storedById.get(row._id) !== row)
    .map((row) => ({ id: row._id, ...diffRecord(meta, storedById.get(row._id), row, metas) }))
  const patch = {
    create: rows.flatMap((row, index) =>
      storedById.has(row._id)
        ? []
        : [
            {
              ...diffRecord(meta, undefined, row, metas).data,
              ...(isReordered && { _id: ids[index] }),
            },
          ],
    ),
    update: edits.filter((edit) => Object.keys(edit.data).length > 0),
    delete: gone!,
    order: isReordered ? ids : [],
  }
  return Object.fromEntries(Object.entries(patch).filter(([, list]) => list.length > 0))
}

/** By list: what it was last compared with, and the result. Typing in a parent then costs nothing for its rows. */
const patches = new WeakMap<object, { stored: unknown; patch: JsonObject }>()

function patchOf(
  link: MetaLink,
  stored: JsonObject | undefined,
  draft: JsonObject,
  metas: Metas,
): JsonObject {
  const [before, after] = [own(stored, link.name), own(draft, link.name)]
  if (before === after || after === undefined) return {}
  const known = isContainer(after) ? patches.get(after) : undefined
  if (known && known.stored === before) return known.patch
  const patch = diffRows(link, rowsOf(stored, link.name), rowsOf(draft, link.name), metas)
  if (isContainer(after)) patches.set(after, { stored: before, patch })
  return patch
}

/** What a save must send: only what was changed, with the values that it replaces, and child rows as a patch. */
export function diffRecord(
  meta: ResolvedDoctypeMeta,
  stored: JsonObject | undefined,
  draft: JsonObject,
  metas: Metas,
): { data: JsonObject; base?: JsonObject } {
  const names = editedFields(meta, stored, draft).map((field) => field.fieldname)
  const lists = childLinksOf(meta, metas)
    .map((link) => [link.name, patchOf(link, stored, draft, metas)] as const)
    .filter(([, patch]) => Object.keys(patch).length > 0)
  return {
    data: Object.fromEntries([...names.map((name) => [name, draft[name] ?? null]), ...lists]),
    base: stored && Object.fromEntries(names.map((name) => [name, own(stored, name) ?? null])),
  }
}

interface Versions {
  /** The one whose differences from the draft are the user's edits. */
  since: JsonObject
  draft: JsonObject
  current: JsonObject
}

function rebaseRows(
  link: MetaLink,
  { since, draft, current }: Versions,
  metas: Metas,
  conflicts: Conflict[],
  path: string,
): JsonObject[] {
  const [before, theirs] = [since, current].map(
    (version) => new Map(rowsOf(version, link.name).map((row) => [row._id, row])),
  ) as [Map<unknown, JsonObject>, Map<unknown, JsonObject>]
  const meta = metas[link.target]!
  const arrived = [...theirs.values()].filter((row) => !before.has(row._id))
  const sent = rowsOf(since, link.name).filter(isNew)
  const rows: JsonObject[] = []
  for (const row of rowsOf(draft, link.name)) {
    // A new row that `since` has too was sent, and is among those that arrived.
    const [earlier, later] = isNew(row)
      ? [sent.shift(), undefined]
      : [before.get(row._id), theirs.get(row._id)]
    const stored = later ?? (isNew(row) && earlier ? arrived.shift() : undefined)
    if (earlier && stored)
      rows.push(
        rebaseDraft(
          meta,
          { since: earlier, draft: row, current: stored },
          metas,
          conflicts,
          `${path}${link.name}.${link.many ? `${rows.length}.` : ''}`,
        ),
      )
    // A row that somebody else has deleted stays, as a new one, only if the user has typed in it.
    else if (!earlier || editedFields(meta, earlier, row).length > 0)
      rows.push({ ...row, _id: undefined })
  }
  return [...rows, ...arrived]
}

/** Lays the user's edits over a newer version of the record, so that a conflict costs them no typing. */
export function rebaseDraft(
  meta: ResolvedDoctypeMeta,
  versions: Versions,
  metas: Metas,
  conflicts: Conflict[] = [],
  path = '',
): JsonObject {
  const { since, draft, current } = versions
  if (since === draft) return current
  const record = { ...current }
  for (const field of editedFields(meta, since, draft)) {
    const name = field.fieldname
    if (![since, draft].some((version) => isSameJson(own(version, name), own(current, name))))
      conflicts.push({ path: path + name, field, mine: draft, theirs: current })
    record[name] = draft[name]
    if (field.fieldtype === 'Link')
      record._titles = {
        ...(record._titles as object),
        [name]: own(draft._titles as JsonObject | undefined, name),
      }
  }
  for (const link of childLinksOf(meta, metas).filter(
    ({ name }) => own(since, name) !== own(draft, name),
  )) {
    const rows = rebaseRows(link, versions, metas, conflicts, path)
    record[link.name] = link.many ? rows : (rows[0] ?? null)
  }
  return record
}
