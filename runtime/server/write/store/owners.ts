/**
 * A child that is saved on its own changes its owner's totals, and is bound by its owner's state
 * and rules.
 */
import { joinRecordId } from '../../../schema/record.ts'
import { ownerKeyOf } from '../../database/rows.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { isDirty, isStaying, type Change, type LinkedChange } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { allChangesOf } from '../changes/tree.ts'

/** For each owner's id, the changes to its children. */
type ChildrenByOwner = Map<string, LinkedChange[]>

/**
 * The ids of the row's owners, before and after the change, less the one that it was saved through.
 */
function absentOwnerIdsOf(change: Change, relation: Relation): Set<string> {
  const rows = isStaying(change) ? [change.before, change.record] : [change.before]
  const keys = rows.map((row) => ownerKeyOf(relation, row)).filter((key) => key !== undefined)
  const ids = new Set(keys.map((key) => joinRecordId(key)))
  if (change.parent?.relation === relation) ids.delete(change.parent.change.record._id as string)
  return ids
}

function findAbsentOwners(roots: readonly Change[]): Map<Table, ChildrenByOwner> {
  const owners = new Map<Table, ChildrenByOwner>()
  for (const change of allChangesOf(roots)) {
    for (const { table, relation } of change.table.owners) {
      const ids = absentOwnerIdsOf(change, relation)
      if (ids.size === 0 || !isDirty(change)) continue
      const childrenByOwner: ChildrenByOwner = owners.get(table) ?? new Map()
      owners.set(table, childrenByOwner)
      for (const id of ids) {
        const children = childrenByOwner.get(id) ?? []
        children.push({ relation, change })
        childrenByOwner.set(id, children)
      }
    }
  }
  return owners
}

/** Saves the records that own a changed row, but were not part of the action. */
export async function saveAbsentOwners(write: Write, roots: readonly Change[]): Promise<void> {
  for (const [table, childrenByOwner] of findAbsentOwners(roots)) {
    const requests = [...childrenByOwner].map(([id, carried]) => ({
      id,
      data: {},
      path: '',
      carried,
    }))
    await write.runPipeline(write, { table, operation: 'save', requests })
  }
}
