/** Compares `base`, the values that the caller last saw, with what is stored now. */
import { required } from '../../../schema/assert.ts'
import { StonecropError } from '../../../schema/errors.ts'
import { isObject, itemsOf, own, type JsonObject } from '../../../schema/json.ts'
import type { Field } from '../../../schema/model/types.ts'
import { didYouMean, show } from '../../../schema/wording.ts'
import type { Relation } from '../../database/tables.ts'
import { readRecordsById } from '../../read/records-by-id.ts'
import {
  childrenOf,
  isStored,
  joinPath,
  KEYS_OF_A_READ,
  type Change,
  type StoredChange,
} from '../changes/change.ts'
import { isSameValue } from '../changes/column-values.ts'
import type { Write } from '../changes/context.ts'
import { throwMalformed } from '../changes/row-requests.ts'
import { allChangesOf, groupByTable } from '../changes/tree.ts'

const MAX_NAME_LENGTH = 200

/** A field or a child table that somebody else has changed. */
interface StaleField {
  path: string
  label: string
}

/** Carries the change, so that the answer can hold the record's current values. */
export class ConflictError extends StonecropError {
  readonly root: Change

  constructor(root: Change, stale: readonly StaleField[]) {
    const labels = [...new Set(stale.map(({ label }) => label))].join(', ')
    const message = `Somebody else has changed ${labels} since you loaded this ${root.table.doctype.label}.`
    const fieldErrors = Object.fromEntries(
      stale.map(({ path, label }) => [path, `${label} was changed by somebody else.`]),
    )
    super('CONFLICT', message, { fieldErrors })
    this.root = root
  }
}

/** For each link, the keys that it holds of records which the caller may not read. */
type HiddenKeys = ReadonlyMap<Relation, ReadonlySet<string>>

const NO_HIDDEN_KEYS: HiddenKeys = new Map()

/**
 * A nested read has the linked records in place of their keys, and leaves out those that are
 * hidden.
 */
function isSameLink(
  field: Field,
  seen: unknown,
  stored: unknown,
  hiddenKeys: ReadonlySet<string> | undefined,
): boolean {
  const seenItems = itemsOf(seen)
  if (!seenItems.every(isObject)) return isSameValue(field, seen, stored)
  const seenKeys = seenItems.map((record) => record._id)
  const storedKeys = itemsOf(stored).filter((key) => !hiddenKeys?.has(String(key)))
  if (field.multiple) return isSameValue(field, seenKeys, storedKeys)
  return isSameValue(field, seenKeys[0] ?? null, storedKeys[0] ?? null)
}

/** Only a row's own columns are compared. */
function isSameRow(child: StoredChange, seen: JsonObject, hidden: HiddenKeys): boolean {
  const values = Object.entries(seen).filter(([name]) => child.table.columns.has(name))
  return findStale(child, Object.fromEntries(values), hidden).length === 0
}

/** Whether a child table has the same rows with the same values, in any order. */
function isSameList(
  change: Change,
  relation: Relation,
  seen: unknown,
  hidden: HiddenKeys,
): boolean {
  const children = required(change.children.get(relation), 'A child table in "base" is loaded')
  const visible = children.filter(isStored).filter((child) => !child.isHidden)
  const childById = new Map(visible.map((child) => [child.before._id, child]))
  const rows = itemsOf(seen)
  if (rows.length !== childById.size) return false
  return rows.every((row) => {
    if (!isObject(row)) return false
    const child = childById.get(row._id)
    return child !== undefined && isSameRow(child, row, hidden)
  })
}

function findStale(change: StoredChange, base: JsonObject, hidden: HiddenKeys): StaleField[] {
  const { table, before } = change
  const stale: StaleField[] = []
  for (const [name, seen] of Object.entries(base)) {
    const field = table.columns.get(name)?.field
    const relation = table.relations.get(name)
    const path = joinPath(change.path, name.slice(0, MAX_NAME_LENGTH))
    if (field) {
      const isSame = relation
        ? isSameLink(field, seen, before[name], hidden.get(relation))
        : isSameValue(field, seen, before[name])
      if (!isSame) stale.push({ path, label: field.label })
    } else if (relation?.owned) {
      if (!isSameList(change, relation, seen, hidden)) stale.push({ path, label: relation.label })
    } else if (!relation && !KEYS_OF_A_READ.includes(name)) {
      const problem = `"base" names ${show(name)}, which is no field of ${table.doctype.label}.`
      throwMalformed(path, problem + didYouMean(name, table.columns.keys()))
    }
  }
  return stale
}

function findStaleInTree(change: Change, hidden: HiddenKeys): StaleField[] {
  const { base } = change
  // Only in a base that is a whole read can an empty link stand for a hidden record.
  const hiddenInBase = own(base, '_titles') ? hidden : NO_HIDDEN_KEYS
  const stale = base && isStored(change) ? findStale(change, base, hiddenInBase) : []
  return [...stale, ...childrenOf(change).flatMap((child) => findStaleInTree(child, hidden))]
}

async function findHiddenKeys({ db, session }: Write, root: Change): Promise<HiddenKeys> {
  const hidden = new Map<Relation, Set<string>>()
  for (const { table, changes } of groupByTable(allChangesOf([root]).filter(isStored))) {
    for (const relation of table.relations.values()) {
      const target = session.access.tables.find(relation.table.slug)
      if (!target || !table.columns.has(relation.name)) continue
      const keys = changes.flatMap(({ before }) => itemsOf(before[relation.name]).map(String))
      const readable = await readRecordsById(db, session, target, keys)
      hidden.set(relation, new Set(keys.filter((key) => !readable.has(key))))
    }
  }
  return hidden
}

export async function checkBases(write: Write, roots: readonly Change[]): Promise<void> {
  for (const root of roots) {
    if (findStaleInTree(root, NO_HIDDEN_KEYS).length === 0) continue
    // The links are looked up only now, since nearly every base is current without that.
    const stale = findStaleInTree(root, await findHiddenKeys(write, root))
    if (stale.length > 0) throw new ConflictError(root, stale)
  }
}
