/** Compares `base`, the values that the caller last saw, with what is stored now. */
import { required } from '../../../schema/assert.ts'
import { StonecropError } from '../../../schema/errors.ts'
import { isObject, toList, type JsonObject } from '../../../schema/json.ts'
import { didYouMean, show } from '../../../schema/wording.ts'
import type { Relation } from '../../database/tables.ts'
import {
  childrenOf,
  isStored,
  joinPath,
  KEYS_OF_A_READ,
  type Change,
  type StoredChange,
} from '../changes/change.ts'
import { isSameValue } from '../changes/column-values.ts'
import { throwMalformed } from '../changes/row-requests.ts'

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

/** Only a row's own columns are compared. */
function isSameRow(child: StoredChange, seen: JsonObject): boolean {
  const values = Object.entries(seen).filter(([name]) => child.table.columns.has(name))
  return findStale(child, Object.fromEntries(values)).length === 0
}

/** Whether a child table has the same rows with the same values, in any order. */
function isSameList(change: Change, relation: Relation, seen: unknown): boolean {
  const children = required(change.children.get(relation), 'A child table in "base" is loaded')
  const visible = children.filter(isStored).filter((child) => !child.isHidden)
  const childById = new Map(visible.map((child) => [child.before._id, child]))
  const rows = toList(seen ?? undefined)
  if (rows.length !== childById.size) return false
  return rows.every((row) => {
    if (!isObject(row)) return false
    const child = childById.get(row._id)
    return child !== undefined && isSameRow(child, row)
  })
}

function findStale(change: StoredChange, base: JsonObject): StaleField[] {
  const { table, before } = change
  const stale: StaleField[] = []
  for (const [name, seen] of Object.entries(base)) {
    const column = table.columns.get(name)
    const relation = table.relations.get(name)
    const path = joinPath(change.path, name.slice(0, MAX_NAME_LENGTH))
    if (column) {
      // A nested read has the linked record in place of its key.
      const value = relation && isObject(seen) ? seen._id : seen
      const { field } = column
      if (!isSameValue(field, value, before[name])) stale.push({ path, label: field.label })
    } else if (relation?.owned) {
      if (!isSameList(change, relation, seen)) stale.push({ path, label: relation.label })
    } else if (!relation && !KEYS_OF_A_READ.includes(name)) {
      const problem = `"base" names ${show(name)}, which is no field of ${table.doctype.label}.`
      throwMalformed(path, problem + didYouMean(name, table.columns.keys()))
    }
  }
  return stale
}

function findStaleInTree(change: Change): StaleField[] {
  const stale = change.base && isStored(change) ? findStale(change, change.base) : []
  return [...stale, ...childrenOf(change).flatMap(findStaleInTree)]
}

export function checkBases(roots: readonly Change[]): void {
  for (const root of roots) {
    const stale = findStaleInTree(root)
    if (stale.length > 0) throw new ConflictError(root, stale)
  }
}
