import { required } from '../../schema/assert.ts'
import { holds } from '../../schema/expression/evaluate.ts'
import type { JsonObject } from '../../schema/json.ts'
import { findAction, runTransition } from '../../schema/machine.ts'
import { isLocked, stateOf } from '../../schema/workflow.ts'
import { testRows } from '../access/matches.ts'
import { READ, rowsOf } from '../access/rule.ts'
import type { Session } from '../access/session.ts'
import type { Condition } from '../conditions/sql-writer.ts'
import {
  columnListsOf,
  loadRelated,
  loadRows,
  ownerKeyOf,
  relationsReadBy,
} from '../database/rows.ts'
import type { Database } from '../database/sql.ts'
import type { Table, Tables } from '../database/tables.ts'
import type { RecordQuery } from './records.ts'

/** Puts the rows of their child tables into the records, down to `depth` levels. */
async function loadChildren(
  db: Database,
  table: Table,
  records: JsonObject[],
  depth: number,
): Promise<void> {
  if (depth <= 0 || records.length === 0) return
  for (const relation of table.relations.values()) {
    if (!relation.owned) continue
    const lists = await loadRelated(db, relation, records)
    for (const [index, record] of records.entries()) {
      const children = lists[index]!
      record[relation.name] = relation.many ? children : children[0]
    }
    await loadChildren(db, relation.table, lists.flat(), depth - 1)
  }
}

/** Whether a parent of the record is locked by its workflow, up to `depth` levels above it. */
async function hasLockedOwner(
  db: Database,
  table: Table,
  record: JsonObject,
  depth: number,
): Promise<boolean> {
  if (depth <= 0) return false
  for (const owner of table.owners) {
    const key = ownerKeyOf(owner.relation, record)
    if (!key) continue
    const [parent] = await loadRows(db, owner.table, [key])
    if (!parent) continue
    if (isLocked(owner.table.doctype, parent)) return true
    if (await hasLockedOwner(db, owner.table, parent, depth - 1)) return true
  }
  return false
}

/** The names of the actions that some rights let a caller run on a stored record. */
function actionNamesOf(rights: readonly string[]): string[] {
  return rights
    .filter((right) => right !== READ && right !== 'create')
    .map((right) => (right === 'update' ? 'save' : right))
}

/** Whether the record's state and the action's own condition let it run. */
function isAvailable(
  name: string,
  { doctype }: Table,
  record: JsonObject,
  tables: Tables,
): boolean {
  const changesRecord = name === 'save' || name === 'delete'
  if (changesRecord && isLocked(doctype, record)) return false
  const action = findAction(doctype, name)
  if (!action) return true

  const state = stateOf(doctype, record)
  if (state !== undefined) {
    const workflow = required(doctype.workflow, 'A doctype with an action has a workflow')
    if (runTransition(workflow, state, action) === undefined) return false
  }
  return !action.condition || holds(action.condition, doctype, record, tables.lookup)
}

/**
 * The actions that the caller may run on a record as it is stored, `save` and `delete` included.
 * Returns null if they may not read it.
 */
export async function findRecordActions(
  db: Database,
  session: Session,
  { selection, key }: RecordQuery,
): Promise<string[] | null> {
  const { access, tables, limits } = session
  const table = tables.require(selection.table.slug)
  if (table.key.length === 0) return []
  if (!key) return null
  const [record] = await loadRows(db, table, [key])
  if (!record) return null

  const rowsByRight = new Map<string, Condition>()
  for (const right of access.rightsOn(table)) {
    rowsByRight.set(right, rowsOf(access.rulesOf(table, right)))
  }
  const keyLists = columnListsOf(table.key, [record])
  const meets = await testRows(db, session, table, keyLists, [...rowsByRight.values()])
  const granted = [...rowsByRight].filter(([, rows]) => meets(rows, 0)).map(([right]) => right)
  if (!granted.includes(READ)) return null
  if (await hasLockedOwner(db, table, record, limits.linkDepth)) return []

  const names = actionNamesOf(granted)
  const conditions = names.map((name) => findAction(table.doctype, name)?.condition)
  const readsChildren = relationsReadBy(table, conditions).length > 0
  if (readsChildren) await loadChildren(db, table, [record], limits.linkDepth)
  return names.filter((name) => isAvailable(name, table, record, tables))
}
