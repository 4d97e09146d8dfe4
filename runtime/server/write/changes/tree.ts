/** Ways to walk the tree of an action's changes. */
import type { Table } from '../../database/tables.ts'
import { childrenOf, type Change } from './change.ts'

/** Changes to one table, which can share their statements. */
export interface ChangeSet<Member extends Change = Change> {
  table: Table
  changes: Member[]
}

export function groupByTable<Member extends Change>(
  changes: readonly Member[],
): ChangeSet<Member>[] {
  const groups = Map.groupBy(changes, (change) => change.table)
  return [...groups].map(([table, group]) => ({ table, changes: group }))
}

/** The tree as sets, level by level, with parents before their children. */
export function changeSetsOf(roots: readonly Change[]): ChangeSet[] {
  if (roots.length === 0) return []
  return [...groupByTable(roots), ...changeSetsOf(roots.flatMap(childrenOf))]
}

/** Every change of the tree, with parents before their children. */
export function allChangesOf(roots: readonly Change[]): Change[] {
  return changeSetsOf(roots).flatMap((set) => set.changes)
}

export function rootOf(change: Change): Change {
  return change.parent ? rootOf(change.parent.change) : change
}

export function depthOf({ parent }: Change): number {
  return parent ? depthOf(parent.change) + 1 : 0
}

/**
 * Whether the same stored row stands above this one. Plain SQL can make rows own each other in a
 * ring.
 */
export function isOwnAncestor({ table, before, parent }: Change): boolean {
  if (!before) return false
  for (let above = parent?.change; above; above = above.parent?.change) {
    if (above.table === table && above.before?._id === before._id) return true
  }
  return false
}
