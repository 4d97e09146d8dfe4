import type { ResolvedDoctypeMeta } from '../schema/api.ts'
import { hasColumn } from '../schema/field-types/index.ts'
import { defaultValueOf } from '../schema/field-types/values.ts'
import { isObject, isSameJson, own, toList, type JsonObject } from '../schema/json.ts'
import type { Field, RecordShape } from '../schema/model/types.ts'
import { applyFormulas } from '../schema/validate-record.ts'

/** The doctypes of a form by slug: its own, and those of its child tables. */
export type Metas = Readonly<Record<string, ResolvedDoctypeMeta>>

export const ownedLinksOf = (meta: ResolvedDoctypeMeta): ResolvedDoctypeMeta['links'][string][] => Object.values(meta.links).filter(link => link.owned)
export const rowsOf = (record: JsonObject | undefined, link: string): JsonObject[] => toList(own(record, link) ?? undefined).filter(isObject)
export const shapeOf = (meta: ResolvedDoctypeMeta): RecordShape => ({ ...meta, links: Object.values(meta.links) })
export const lookupIn = (metas: Metas) => (slug: string): RecordShape | undefined => metas[slug] && shapeOf(metas[slug])

const isEditable = (field: Field): boolean => hasColumn(field) && !field.readOnly && !field.formula

const isNew = (row: JsonObject): boolean => row._id === undefined

export function createDraft(meta: ResolvedDoctypeMeta): JsonObject {
  return Object.fromEntries([
    ...meta.fields.filter(field => field.default !== undefined && field.implicit !== 'stamp').map(field => [field.fieldname, defaultValueOf(field)]),
    ...meta.fields.filter(field => field.fieldtype === 'Check' && field.default === undefined && !field.multiple && !field.fetchFrom).map(field => [field.fieldname, false]),
    ...ownedLinksOf(meta).map(link => [link.name, link.many ? [] : null]),
  ])
}

/** The draft with its formulas worked out, as the server will. A row that is as it was stored keeps its stored values. */
export function withFormulas(meta: ResolvedDoctypeMeta, draft: JsonObject, metas: Metas, settled: WeakSet<JsonObject>): JsonObject {
  if (settled.has(draft)) return draft
  const record = { ...draft }
  for (const { name, many, target } of ownedLinksOf(meta).filter(link => own(draft, link.name))) {
    const rows = rowsOf(draft, name).map(row => withFormulas(metas[target]!, row, metas, settled))
    record[name] = many ? rows : rows[0]
  }
  applyFormulas(shapeOf(meta), record, lookupIn(metas))
  settled.add(record)
  return record
}

function diffRows(meta: ResolvedDoctypeMeta, stored: JsonObject[], rows: JsonObject[], metas: Metas): JsonObject {
  const storedById = new Map(stored.map(row => [row._id, row]))
  const keptIds = new Set(rows.map(row => row._id))
  const edits = rows.filter(row => storedById.has(row._id)).map(row => ({ id: row._id, ...diffRecord(meta, storedById.get(row._id), row, metas) }))
  const patch = {
    create: rows.filter(row => !storedById.has(row._id)).map(row => diffRecord(meta, undefined, row, metas).data),
    update: edits.filter(edit => Object.keys(edit.data).length > 0),
    delete: stored.filter(row => !keptIds.has(row._id)).map(row => row._id),
  }
  return Object.fromEntries(Object.entries(patch).filter(([, list]) => list.length > 0))
}

/** What a save must send: only what was changed, with the values that it replaces, and child rows as a patch. */
export function diffRecord(meta: ResolvedDoctypeMeta, stored: JsonObject | undefined, draft: JsonObject, metas: Metas): { data: JsonObject, base?: JsonObject } {
  const names = stored === draft ? [] : meta.fields.filter(isEditable).map(field => field.fieldname).filter(name => !isSameJson(own(stored, name), own(draft, name)))
  const patches = ownedLinksOf(meta).filter(({ name }) => own(stored, name) !== own(draft, name))
    .map(({ name, target }) => [name, diffRows(metas[target]!, rowsOf(stored, name), rowsOf(draft, name), metas)] as const)
  return {
    data: Object.fromEntries([...names.map(name => [name, draft[name]]), ...patches.filter(([, patch]) => Object.keys(patch).length > 0)]),
    base: stored && Object.fromEntries(names.map(name => [name, own(stored, name) ?? null])),
  }
}

/** Lays the user's edits over a newer version of the record, so that a conflict costs them no typing. */
export function rebaseDraft(meta: ResolvedDoctypeMeta, stored: JsonObject, draft: JsonObject, current: JsonObject, metas: Metas): JsonObject {
  const edited = meta.fields.filter(isEditable).map(field => field.fieldname).filter(name => !isSameJson(own(stored, name), own(draft, name)))
  const record = { ...current, ...Object.fromEntries(edited.map(name => [name, draft[name]])) }
  for (const { name, many, target } of ownedLinksOf(meta)) {
    const [before, mine] = [stored, draft].map(version => new Map(rowsOf(version, name).map(row => [row._id, row]))) as [Map<unknown, JsonObject>, Map<unknown, JsonObject>]
    const rows = [
      ...rowsOf(current, name).filter(row => mine.has(row._id) || !before.has(row._id))
        .map(row => before.has(row._id) ? rebaseDraft(metas[target]!, before.get(row._id)!, mine.get(row._id)!, row, metas) : row),
      // New rows that `stored` has too were sent, and are among the current ones.
      ...rowsOf(draft, name).filter(isNew).slice(rowsOf(stored, name).filter(isNew).length),
    ]
    record[name] = many ? rows : rows[0] ?? null
  }
  return record
}
