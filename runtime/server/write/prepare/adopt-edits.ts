/** Handlers and hooks edit plain records. This turns what they did back into changes. */
import { isObject, itemsOf, type JsonObject } from '../../../schema/json.ts'
import type { Relation } from '../../database/tables.ts'
import { enforceLimit } from '../../limits.ts'
import { changedColumns, createChange, isStaying, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { addError } from '../changes/findings.ts'
import { backlinkValues } from '../changes/links.ts'
import { allChangesOf, depthOf } from '../changes/tree.ts'
import { attachChildren } from './child-list.ts'
import { computeChanges } from './compute.ts'
import { expandChanges } from './expand.ts'
import { setValue } from './values.ts'

function adoptNewRow(write: Write, parent: Change, relation: Relation, row: JsonObject): Change {
  const { table } = relation
  // In a tree, a hook that adds a row below each row would never end.
  if (table === parent.table && !parent.before) {
    const subject = 'The depth of child rows that hooks add'
    enforceLimit(write.session.limits, 'linkDepth', depthOf(parent) + 1, subject)
  }
  const entries = Object.entries(row)
  const values = Object.fromEntries(entries.filter(([name]) => table.columns.has(name)))
  const links = Object.fromEntries(entries.filter(([name]) => !table.columns.has(name)))
  // The values count as fixed, since the app's own code may set what a caller may not.
  const fixed = { ...values, ...backlinkValues(relation, parent.record) }
  const request = { data: links, path: '', fixed }
  return createChange(table, 'create', request, undefined, { change: parent, relation })
}

/** Takes in the rows that were added to one child table, removed from it, or moved in it. */
function adoptList(write: Write, parent: Change, relation: Relation, children: Change[]): void {
  const childByRecord = new Map(children.map((child) => [child.record, child]))
  const rows = itemsOf(parent.record[relation.name]).filter(isObject)
  const kept = rows.map(
    (row) => childByRecord.get(row) ?? adoptNewRow(write, parent, relation, row),
  )
  const isAsBefore =
    kept.length === children.length && kept.every((child, index) => child === children[index])
  if (isAsBefore) return

  const staying = new Set(kept)
  const removed = children.filter((child) => child.before && !staying.has(child))
  const deleted = removed.filter((child) => !child.isDetached)
  for (const change of allChangesOf(deleted)) change.operation = 'delete'
  parent.data = { [relation.name]: rows, ...parent.data }
  attachChildren(parent, relation, kept, removed)
}

/** Parses and validates the values that were set, as a caller's would be. */
function adoptValues(write: Write, change: Change): void {
  const { table, before, parent, record } = change
  for (const column of changedColumns(change)) {
    const { fieldname, label } = column.field
    const isOwnKey = table.key.includes(column) && !parent?.relation.to.includes(column)
    if (before && isOwnKey) {
      const message = `${label} is the key of the record, and cannot change.`
      addError(write, change, fieldname, message, { quotes: [] })
    }
    setValue(write, change, column, record[fieldname])
  }
}

/** Takes in what a hook or a handler did to the records, and computes what depends on it. */
export async function adoptEdits(write: Write, roots: readonly Change[]): Promise<void> {
  for (const change of allChangesOf(roots).filter(isStaying)) {
    for (const [relation, children] of change.children) adoptList(write, change, relation, children)
  }
  await expandChanges({ ...write, isTrusted: true }, roots, { loadsAllChildren: true })
  for (const change of allChangesOf(roots).filter(isStaying)) adoptValues(write, change)
  await computeChanges(write, roots)
}
