import { isSameJson, own, type JsonObject } from '../../../schema/json.ts'
import type { Access } from '../../access/access.ts'
import type { Rule } from '../../access/rule.ts'
import type { Column, Relation, Table } from '../../database/tables.ts'

/** Keys that a record has when it is read, so that it can be sent back as it came. */
export const KEYS_OF_A_READ = ['_id', '_titles']
/** Past this many findings, one more unknown field ends the action. Looking for a near name takes time, and the answer grows with each. */
export const MAX_UNKNOWN_FIELDS = 20

/** What a caller asks of one row. */
export interface RowRequest {
  id?: string
  data: JsonObject
  base?: JsonObject
  upsert?: boolean
  /** Where its errors go, such as `items.2`. */
  path: string
  /** Values that the pipeline itself sets, such as the key of a parent. */
  fixed?: JsonObject
}

/** What happens to one row. The changes of an action form a tree, as its records own each other. */
export interface Change extends Omit<RowRequest, 'id' | 'upsert'> {
  table: Table
  operation: 'create' | 'update' | 'delete'
  /** As the caller wrote it. */
  askedId?: string
  /** Absent for an Administrator, and for a row that the caller does not touch. */
  grant?: Grant
  /** A child row that the caller may not read. It counts in formulas, and for nothing else. */
  isHidden?: boolean
  /** Fields that the caller sets but may not read. They count as changed, or the answer would tell whether a guess was right. */
  blindFields?: Set<string>
  /** A child row that leaves its parent, and stays as a record of its own. */
  isDetached?: boolean
  /** Its `beforeWrite` hooks have run. */
  hasMetHooks?: boolean
  /** Its values with the caller's edits, before an action changed its state or a handler its fields. */
  beforeAction?: JsonObject
  /** The row as stored. */
  before?: JsonObject
  /** The row as it will be. Under each loaded child table it holds the `record` of each child. */
  record: JsonObject
  parent?: { change: Change; relation: Relation }
  /** The rows of each loaded child table, deleted ones included. */
  children: Map<Relation, Change[]>
  /** By `fetchFrom` field: the link value that it was last fetched for. */
  fetchedFor?: Map<Column, string>
  /** Its data has been applied and the children that it needs are loaded. */
  isExpanded: boolean
  /** Children that were saved on their own, which this change only answers. */
  carried: { relation: Relation; change: Change }[]
}

/** Each step walks the data. So data with far more names than its table has is cut, to enough unknown ones for a refusal. */
export function withFewUnknownFields(table: Table, data: JsonObject): JsonObject {
  const names = Object.keys(data)
  const maxNames =
    table.doctype.fields.length + table.relations.size + MAX_UNKNOWN_FIELDS + KEYS_OF_A_READ.length
  return names.length > maxNames
    ? Object.fromEntries(names.slice(0, maxNames).map((name) => [name, data[name]]))
    : data
}

export function createChange(
  table: Table,
  operation: Change['operation'],
  request: RowRequest,
  before?: JsonObject,
  parent?: Change['parent'],
): Change {
  const { id: askedId, base, path, fixed } = request
  const data = withFewUnknownFields(table, request.data)
  return {
    table,
    operation,
    askedId,
    data,
    base,
    path,
    fixed,
    before,
    parent,
    record: { ...before },
    children: new Map(),
    isExpanded: false,
    carried: [],
  }
}

export const joinPath = (path: string, name: string | number): string =>
  path ? `${path}.${name}` : String(name)

export const childrenOf = (change: Change): Change[] =>
  change.children.size === 0 ? [] : ([] as Change[]).concat(...change.children.values())

export function groupByTable(changes: readonly Change[]): Change[][] {
  return [...Map.groupBy(changes, (change) => change.table).values()]
}

/** The tree as sets of changes to one table, parents before their children. */
export function changesByLevel(roots: readonly Change[]): Change[][] {
  return roots.length === 0
    ? []
    : [...groupByTable(roots), ...changesByLevel(roots.flatMap(childrenOf))]
}

/** Keys that the record lacks are left to the database's defaults. */
export function changedColumns({ table, record, before, blindFields }: Change): Column[] {
  return [...table.columns.values()].filter(
    ({ field: { fieldname } }) =>
      own(record, fieldname) !== undefined &&
      (!before || blindFields?.has(fieldname) || !isSameJson(record[fieldname], before[fieldname])),
  )
}

export function isMoved({ table, record, before }: Change): boolean {
  return table.position !== undefined && record._position !== before?._position
}

export function isDirty(change: Change): boolean {
  return (
    change.operation !== 'update' ||
    change.carried.length > 0 ||
    changedColumns(change).length > 0 ||
    childrenOf(change).some((child) => isMoved(child) || isDirty(child))
  )
}

export function isListEdited(change: Change, relation: Relation | undefined): boolean {
  return Boolean(
    relation &&
    (change.children.get(relation)?.some((child) => isMoved(child) || isDirty(child)) ||
      change.carried.some((carried) => carried.relation === relation)),
  )
}

/** The record as stored, with the children that are loaded. */
export function storedRecord(change: Change): JsonObject {
  const lists = [...change.children].map(([relation, children]) => {
    const rows = children
      .filter((child) => child.before && wasChildOf(child, change))
      .map(storedRecord)
    return [relation.name, relation.many ? rows : (rows[0] ?? null)]
  })
  return { ...change.before, ...Object.fromEntries(lists) }
}

/** False for a row that is being moved here from another parent. */
function wasChildOf({ before, parent }: Change, owner: Change): boolean {
  const { sourceFields = [], targetFields = [] } = parent?.relation ?? {}
  return targetFields.every(
    (name, index) => String(own(before, name)) === String(own(owner.before, sourceFields[index]!)),
  )
}

/** The rules by which the caller makes a change. */
export interface Grant {
  /** Whose rules these are. */
  access: Access
  right: string
  reading: Rule[]
  acting: Rule[]
  /** Those of `update` for an action, which may carry edits; otherwise the same as `acting`. */
  editing: Rule[]
  /** The fields and links that the caller changes. */
  edited: string[]
}

/** Rows that own each other in a ring, as plain SQL can make them, are followed once. */
export function isOwnAncestor(change: Change): boolean {
  for (let above = change.parent?.change; above && change.before; above = above.parent?.change) {
    if (above.table === change.table && above.before?._id === change.before._id) return true
  }
  return false
}
