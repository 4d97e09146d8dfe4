/**
 * Applies the caller's data level by level, loading each child table of a level in one statement.
 */
import { own } from '../../../schema/json.ts'
import { loadRelated, relationsReadBy } from '../../database/rows.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { enforceLimit } from '../../limits.ts'
import { TimeSlices } from '../../time-slices.ts'
import { changedColumns, childrenOf, isStaying, isStored, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { groupByTable, isOwnAncestor, type ChangeSet } from '../changes/tree.ts'
import { admitChildren } from '../rules/authorize.ts'
import { findRowRights } from '../rules/row-rights.ts'
import { ChildList } from './child-list.ts'
import { saveLinkTargets } from './related.ts'
import { passOverRepeatedLinks } from './repeats.ts'
import { applyValues } from './values.ts'

interface ExpandOptions {
  /**
   * A handler or a hook gets whole records. Otherwise only the child tables that the save needs are
   * loaded.
   */
  loadsAllChildren: boolean
}

const neededRelationsByTable = new WeakMap<Table, Relation[]>()

/** The child tables without which a record cannot be computed or validated. */
function relationsNeededBy(table: Table): Relation[] {
  let relations = neededRelationsByTable.get(table)
  if (!relations) {
    const expressions = table.doctype.fields.flatMap((field) => [
      field.formula,
      field.requiredWhen,
      field.readOnlyWhen,
    ])
    relations = relationsReadBy(table, expressions)
    neededRelationsByTable.set(table, relations)
  }
  return relations
}

function needsChildren(change: Change, relation: Relation): boolean {
  const { name } = relation
  const isNamed = own(change.data, name) !== undefined || own(change.base, name) !== undefined
  const mayHaveLostLastRow = relation.required && change.carried.length > 0
  return (
    change.operation !== 'update' ||
    isNamed ||
    mayHaveLostLastRow ||
    relationsNeededBy(change.table).includes(relation)
  )
}

/** Whether a row must be looked at. A stored child that was only loaded need not be. */
function isTouched(change: Change): boolean {
  return (
    !change.parent ||
    change.operation !== 'update' ||
    change.fixed !== undefined ||
    changedColumns(change).length > 0
  )
}

/** Loads one child table for all the parents, and applies what each parent's data asks of it. */
async function loadChildren(write: Write, parents: Change[], relation: Relation): Promise<void> {
  const storedParents = parents.filter(isStored)
  const records = storedParents.map((parent) => parent.before)
  const rowLists = await loadRelated(write.db, relation, records)
  const rightLists = await findRowRights(write, storedParents, relation, rowLists)
  const indexOfParent = new Map<Change, number>(
    storedParents.map((parent, index) => [parent, index]),
  )

  for (const parent of parents) {
    const index = indexOfParent.get(parent)
    const list =
      index === undefined
        ? new ChildList(parent, relation, [])
        : new ChildList(parent, relation, rowLists[index]!, rightLists?.[index])
    const input = isStaying(parent) ? own(parent.data, relation.name) : undefined
    if (input !== undefined) await list.apply(write, input)
    list.finish()
  }
}

/**
 * Saves the linked records that stand in the data in place of keys, and then sets the rows' values.
 */
async function applyData(
  write: Write,
  { table, changes }: ChangeSet,
  depth: number,
): Promise<void> {
  const staying = changes.filter(isStaying)
  if (staying.some((change) => Object.keys(change.data).length > 0)) {
    enforceLimit(write.session.limits, 'linkDepth', depth, 'The depth of child rows in this action')
  }
  await saveLinkTargets(write, table, staying)
  const slices = new TimeSlices()
  for (const change of staying) {
    applyValues(write, change)
    if (slices.isUsedUp) await slices.pause()
  }
}

async function expandSet(
  write: Write,
  set: ChangeSet,
  { loadsAllChildren }: ExpandOptions,
  depth: number,
): Promise<void> {
  const { table, changes } = set
  // The roots were admitted when they were opened.
  if (depth > 0) {
    await passOverRepeatedLinks(write, changes)
    await admitChildren(write, set)
  }
  await applyData(write, set, depth)

  for (const relation of table.relations.values()) {
    if (!relation.owned) continue
    const parents = changes
      .filter((change) => !change.children.has(relation))
      .filter((change) => loadsAllChildren || needsChildren(change, relation))
    if (parents.length > 0) await loadChildren(write, parents, relation)
  }
  for (const change of changes) change.isExpanded = true
}

export async function expandChanges(
  write: Write,
  roots: readonly Change[],
  options: ExpandOptions,
): Promise<void> {
  const isPending = (change: Change): boolean =>
    !change.isExpanded && (options.loadsAllChildren || isTouched(change))

  let level = roots
  for (let depth = 0; level.length > 0; depth++) {
    for (const set of groupByTable(level.filter(isPending))) {
      await expandSet(write, set, options, depth)
    }
    level = level.flatMap(childrenOf).filter((child) => !isOwnAncestor(child))
  }
}
