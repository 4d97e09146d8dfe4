import { own } from '../../../schema/json.ts'
import { loadRelated, relationsReadBy } from '../../database/rows.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { enforceLimit } from '../../limits.ts'
import { TimeSlices } from '../../time-slices.ts'
import {
  changedColumns,
  childrenOf,
  groupByTable,
  isOwnAncestor,
  type Change,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { admitChildren, findRowRights, isBoundByRules } from '../rules/authorize.ts'
import { ChildList } from './children.ts'
import { saveLinkTargets } from './related.ts'
import { passOverRepeatedLinks } from './repeats.ts'
import { applyValues } from './values.ts'

const neededByTable = new WeakMap<Table, Relation[]>()

/** The child tables without which a record cannot be computed or validated. */
function relationsNeededBy(table: Table): Relation[] {
  if (!neededByTable.has(table)) {
    neededByTable.set(
      table,
      relationsReadBy(
        table,
        table.doctype.fields.flatMap((field) => [
          field.formula,
          field.requiredWhen,
          field.readOnlyWhen,
        ]),
      ),
    )
  }
  return neededByTable.get(table)!
}

function needs(change: Change, relation: Relation, isWhole: boolean): boolean {
  const { name } = relation
  return (
    isWhole ||
    change.operation !== 'update' ||
    own(change.data, name) !== undefined ||
    own(change.base, name) !== undefined ||
    relationsNeededBy(change.table).includes(relation) ||
    (relation.required && change.carried.length > 0)
  )
}

async function loadChildren(write: Write, changes: Change[], relation: Relation): Promise<void> {
  const existing = changes.filter((change) => change.before)
  const stored =
    existing.length > 0
      ? await loadRelated(
          write.db,
          relation,
          existing.map((change) => change.before!),
        )
      : []
  const rights =
    isBoundByRules(write) && existing.length > 0
      ? await findRowRights(write, existing, relation, stored)
      : []
  let next = 0
  for (const change of changes) {
    const index = change.before ? next++ : -1
    const list = new ChildList(change, relation, stored[index] ?? [], rights[index])
    const written = change.operation === 'delete' ? undefined : own(change.data, relation.name)
    if (written !== undefined) await list.apply(write, written)
    list.finish()
  }
}

const isTouched = (change: Change): boolean =>
  !change.parent ||
  change.operation !== 'update' ||
  change.fixed !== undefined ||
  changedColumns(change).length > 0

/**
 * Applies the callers' data level by level, loading each child table of a level in one statement.
 *
 * @param isWhole loads every child, for a handler or a hook, rather than only those that the save needs
 */
export async function expandChanges(
  write: Write,
  level: readonly Change[],
  isWhole: boolean,
  depth = 0,
): Promise<void> {
  if (level.length === 0) return
  for (const changes of groupByTable(
    level.filter((change) => !change.isExpanded && (isWhole || isTouched(change))),
  )) {
    if (depth > 0) await passOverRepeatedLinks(write, changes)
    await admitChildren(write, changes)
    const edited = changes.filter((change) => change.operation !== 'delete')
    if (edited.some((change) => Object.keys(change.data).length > 0))
      enforceLimit(
        write.session.limits,
        'linkDepth',
        depth,
        'The depth of child rows in this action',
      )
    await saveLinkTargets(write, edited)
    const slices = new TimeSlices()
    for (const change of edited) {
      applyValues(write, change)
      if (slices.isUsedUp) await slices.pause()
    }
    for (const relation of changes[0]!.table.relations.values()) {
      if (relation.owned)
        await loadChildren(
          write,
          changes.filter(
            (change) => !change.children.has(relation) && needs(change, relation, isWhole),
          ),
          relation,
        )
    }
    for (const change of changes) change.isExpanded = true
  }
  await expandChanges(
    write,
    level.flatMap(childrenOf).filter((child) => !isOwnAncestor(child)),
    isWhole,
    depth + 1,
  )
}
