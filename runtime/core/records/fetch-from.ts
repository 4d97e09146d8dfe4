import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { findDifferences, type Difference } from '../differences.ts'
import { childMetaOf, type Metas } from '../meta.ts'
import type { Operation } from '../operation-log.ts'
import { valueAt } from '../paths.ts'
import type { Stonecrop } from '../stonecrop.ts'
import { childLinksOf, freeze } from './draft.ts'
import { MAX_FORM_DEPTH } from './loader.ts'
import { sourceOf } from './source.ts'

/** A field with `fetchFrom`, whose value the server copies from a linked record. */
interface FetchedField {
  field: Field
  /** The pattern of the rows that have the field, such as `['items', '*']`. */
  rowPattern: string[]
  /** The Link field beside it, which names the linked record. */
  linkName: string
  /** The doctype of the linked record. */
  target: string
  /** The field of the linked record whose value is copied. */
  sourceName: string
}

/** One edit of a record. */
interface RecordEdit {
  /** The path of the record in the state tree. */
  keys: readonly string[]
  before: JsonObject
  after: JsonObject
  /** The edit's step in the log, together with which the copied values are undone. */
  step: Operation | undefined
}

function fetchedFieldsOf(
  meta: ResolvedDoctypeMeta,
  metas: Metas,
  rowPattern: string[] = [],
): FetchedField[] {
  const fetched: FetchedField[] = []
  for (const field of meta.fields) {
    if (!field.fetchFrom) continue
    const [linkName = '', sourceName = ''] = field.fetchFrom.split('.')
    const target = own(meta.links, linkName)?.target
    if (target) fetched.push({ field, rowPattern, linkName, target, sourceName })
  }

  // Each level of child tables adds up to two keys to the pattern.
  if (rowPattern.length >= MAX_FORM_DEPTH * 2) return fetched
  for (const link of childLinksOf(meta, metas)) {
    const childKeys = link.many ? [link.name, '*'] : [link.name]
    fetched.push(...fetchedFieldsOf(childMetaOf(link, metas), metas, [...rowPattern, ...childKeys]))
  }
  return fetched
}

const rowKeysOf = ({ keys }: Difference): string[] => keys.slice(0, -1)

/** The links that an edit changed, except in rows where it also gave the fetched field a value. */
function findChangedLinks(
  { field, rowPattern, linkName }: FetchedField,
  { before, after }: RecordEdit,
): Difference[] {
  const rowsWithValue = new Set(
    findDifferences([...rowPattern, field.fieldname], before, after)
      .filter((change) => !isEmpty(change.after))
      .map((change) => rowKeysOf(change).join()),
  )
  const changedLinks = findDifferences([...rowPattern, linkName], before, after)
  return changedLinks.filter((change) => !rowsWithValue.has(rowKeysOf(change).join()))
}

/** A failure gives null. If the user may not read the linked record, the server still copies it. */
async function readLinkedRecord(
  stonecrop: Stonecrop,
  { target, sourceName }: FetchedField,
  id: unknown,
): Promise<JsonObject | null> {
  const request = sourceOf(stonecrop).getRecord(target, String(id), { fields: [sourceName] })
  return (await request.catch(() => null)) as JsonObject | null
}

async function copyLinkedValue(
  stonecrop: Stonecrop,
  fetched: FetchedField,
  changedLink: Difference,
  edit: RecordEdit,
): Promise<void> {
  const { field, linkName, sourceName } = fetched
  const id = changedLink.after
  const linked: JsonObject | null = isEmpty(id)
    ? {}
    : await readLinkedRecord(stonecrop, fetched, id)
  if (!linked) return

  // The user may have changed the row again while the request was under way.
  const rowPath = [...edit.keys, ...rowKeysOf(changedLink)]
  const rowAfterEdit = valueAt(edit.after, rowKeysOf(changedLink)) as JsonObject
  const rowNow = stonecrop.getStore().get<JsonObject>(rowPath)
  if (!rowNow) return
  const isUnchanged = (name: string): boolean => isSameJson(rowNow[name], rowAfterEdit[name])
  if (!isUnchanged(linkName) || !isUnchanged(field.fieldname)) return

  const store = stonecrop.storeWithin(edit.step)
  store.set([...rowPath, field.fieldname], freeze(linked[sourceName] ?? null))
  if (field.fieldtype === 'Link') {
    store.set([...rowPath, '_titles', field.fieldname], valueAt(linked, ['_titles', sourceName]))
  }
}

/**
 * Fills in the values that the server will copy from newly linked records, so that totals are right
 * before the save.
 *
 * @param keys the path of the record in the state tree
 */
export async function fetchLinkedValues(
  stonecrop: Stonecrop,
  meta: ResolvedDoctypeMeta,
  keys: readonly string[],
  before: JsonObject,
  after: JsonObject,
): Promise<void> {
  const edit = { keys, before, after, step: stonecrop.operationLog.nextUndo(keys) }
  const copies: Promise<void>[] = []
  for (const fetched of fetchedFieldsOf(meta, stonecrop.state.metas)) {
    for (const changedLink of findChangedLinks(fetched, edit)) {
      copies.push(copyLinkedValue(stonecrop, fetched, changedLink, edit))
    }
  }
  await Promise.all(copies)
}
