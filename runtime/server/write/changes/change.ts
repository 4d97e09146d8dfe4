/**
 * A change is what happens to one row. The changes of an action form a tree, as its records own
 * each other.
 */
import { isSameJson, own, type JsonObject } from '../../../schema/json.ts'
import type { Access } from '../../access/access.ts'
import type { Rule } from '../../access/rule.ts'
import type { Column, Relation, Table } from '../../database/tables.ts'

/**
 * The keys that a read adds to a record. A save accepts them, so that it can be sent back as it
 * came.
 */
export const KEYS_OF_A_READ = ['_id', '_titles']

/**
 * Past this many findings, one more unknown field ends the action. Looking for a similar name
 * takes time, and the answer grows with each.
 */
export const MAX_UNKNOWN_FIELDS = 20

/** What a caller asks of one row. */
export interface RowRequest {
  id?: string
  data: JsonObject
  /** The values that the caller last saw. The row must still have them. */
  base?: JsonObject
  upsert?: boolean
  /** Where the row's errors go, such as `items.2`. */
  path: string
  /** Values that the pipeline itself sets, such as the key of a parent. */
  fixed?: JsonObject
}

/** The rules by which the caller makes a change. */
export interface Grant {
  /** Whose rules these are. */
  access: Access
  /** `create`, `update`, `delete` or the name of an action. */
  right: string
  /** The rules that let the caller read the row. */
  reading: Rule[]
  /** The rules that give them `right` on it. */
  acting: Rule[]
  /** The rules that let them edit it: those of `update` for an action, and otherwise `acting`. */
  editing: Rule[]
  /** The fields and links that the caller changes. */
  edited: string[]
}

/** One end of the link between an owner and a child row. */
export interface LinkedChange {
  change: Change
  relation: Relation
}

/**
 * `openChanges` makes the roots, and `expandChanges` their children. The steps after those fill
 * `record`, and `persistChanges` writes what then differs from `before`.
 */
export interface Change extends Omit<RowRequest, 'id' | 'upsert'> {
  table: Table
  operation: 'create' | 'update' | 'delete'
  /** The id as the caller spelled it. */
  askedId?: string
  /** The row as it is stored. A new row has none. */
  before?: JsonObject
  /** The row as it will be. Under each loaded child table it holds the `record` of each child. */
  record: JsonObject
  /**
   * The row with the caller's edits, before an action changed its state or a handler its fields.
   */
  beforeAction?: JsonObject
  parent?: LinkedChange
  /** The rows of each loaded child table, deleted ones included. */
  children: Map<Relation, Change[]>
  /** Children that were saved on their own. This change only brings their owner up to date. */
  carried: LinkedChange[]
  /** Absent for an Administrator, and for a row that the caller does not touch. */
  grant?: Grant
  /**
   * Fields that the caller sets but may not read. They always count as changed, or the answer
   * would tell whether a guess was right.
   */
  blindFields?: Set<string>
  /** For each `fetchFrom` field, the value of the link that it was last fetched through. */
  fetchedFor?: Map<Column, string>
  /** A child row that the caller may not read. It counts in formulas, and for nothing else. */
  isHidden?: boolean
  /** A child row that leaves its parent, and stays as a record of its own. */
  isDetached?: boolean
  /** Its data has been applied, and the children that it needs are loaded. */
  isExpanded: boolean
  /** Its `beforeWrite` hooks have run. */
  hasMetHooks?: boolean
}

export type StoredChange = Change & { before: JsonObject }

/** Whether the row existed before the action. */
export const isStored = (change: Change): change is StoredChange => change.before !== undefined

/** Whether the row will exist after the action. */
export const isStaying = (change: Change): boolean => change.operation !== 'delete'

/**
 * Cuts data that has far more names than its table, since every step walks the data. Enough
 * unknown names are left for a refusal.
 */
export function withFewUnknownFields(table: Table, data: JsonObject): JsonObject {
  const knownCount = table.doctype.fields.length + table.relations.size + KEYS_OF_A_READ.length
  const maxNames = knownCount + MAX_UNKNOWN_FIELDS
  const names = Object.keys(data)
  if (names.length <= maxNames) return data
  return Object.fromEntries(names.slice(0, maxNames).map((name) => [name, data[name]]))
}

export function createChange(
  table: Table,
  operation: Change['operation'],
  request: RowRequest,
  before?: JsonObject,
  parent?: LinkedChange,
): Change {
  return {
    table,
    operation,
    askedId: request.id,
    data: withFewUnknownFields(table, request.data),
    base: request.base,
    path: request.path,
    fixed: request.fixed,
    before,
    parent,
    record: { ...before },
    children: new Map(),
    isExpanded: false,
    carried: [],
  }
}

export function joinPath(path: string, name: string | number): string {
  return path ? `${path}.${name}` : String(name)
}

/**
 * The columns to write. A new row leaves those that its record lacks to the database's defaults.
 */
export function changedColumns({ table, record, before, blindFields }: Change): Column[] {
  return [...table.columns.values()].filter(({ field: { fieldname } }) => {
    if (own(record, fieldname) === undefined) return false
    if (!before || blindFields?.has(fieldname)) return true
    return !isSameJson(record[fieldname], before[fieldname])
  })
}

/** Whether any of the columns is to be written. */
export function changesAnyOf(change: Change, columns: readonly Column[]): boolean {
  return changedColumns(change).some((column) => columns.includes(column))
}

/** Whether a child row gets another position in its list. */
export function isMoved({ table, record, before }: Change): boolean {
  return table.position !== undefined && record._position !== before?._position
}

export function childrenOf(change: Change): Change[] {
  if (change.children.size === 0) return []
  // This runs for every row in every step, and `concat` is several times faster than `flat`.
  return ([] as Change[]).concat(...change.children.values())
}

/** Whether anything is written for the row, or for a row below it. */
export function isDirty(change: Change): boolean {
  return (
    change.operation !== 'update' ||
    change.carried.length > 0 ||
    changedColumns(change).length > 0 ||
    childrenOf(change).some(isMovedOrDirty)
  )
}

export const isMovedOrDirty = (change: Change): boolean => isMoved(change) || isDirty(change)

/** Whether any row of one child table is added, changed, moved or removed. */
export function isListEdited(change: Change, relation: Relation | undefined): boolean {
  if (!relation) return false
  if (change.children.get(relation)?.some(isMovedOrDirty)) return true
  return change.carried.some((carried) => carried.relation === relation)
}

/** False for a new row, and for one that is being moved here from another parent. */
function wasChildOf(child: Change, owner: Change, relation: Relation): boolean {
  if (!child.before) return false
  return relation.targetFields.every((name, part) => {
    const ownerValue = own(owner.before, relation.sourceFields[part]!)
    return String(own(child.before, name)) === String(ownerValue)
  })
}

/** The record as it is stored, with the children that are loaded. */
export function storedRecord(change: Change): JsonObject {
  const lists = [...change.children].map(([relation, children]) => {
    const rows = children.filter((child) => wasChildOf(child, change, relation)).map(storedRecord)
    return [relation.name, relation.many ? rows : (rows[0] ?? null)]
  })
  return { ...change.before, ...Object.fromEntries(lists) }
}
