import { holds } from '../../schema/expression/evaluate.ts'
import type { JsonObject } from '../../schema/json.ts'
import { findAction, runTransition } from '../../schema/machine.ts'
import { isLocked, stateOf } from '../../schema/workflow.ts'
import { testRows } from '../access/matches.ts'
import { READ, rowsOf } from '../access/rule.ts'
import type { Session } from '../access/session.ts'
import {
  columnListsOf,
  loadRelated,
  loadRows,
  ownerKeyOf,
  relationsReadBy,
} from '../database/rows.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import type { RecordQuery } from './records.ts'

async function loadChildren(
  db: Database,
  table: Table,
  records: JsonObject[],
  depth: number,
): Promise<void> {
  for (const relation of [...table.relations.values()].filter(
    ({ owned }) => owned && depth > 0 && records.length > 0,
  )) {
    const lists = await loadRelated(db, relation, records)
    records.forEach(
      (record, index) => (record[relation.name] = relation.many ? lists[index] : lists[index]![0]),
    )
    await loadChildren(db, relation.table, lists.flat(), depth - 1)
  }
}

async function hasLockedOwner(
  db: Database,
  table: Table,
  record: JsonObject,
  depth: number,
): Promise<boolean> {
  for (const owner of depth > 0 ? table.owners : []) {
    const key = ownerKeyOf(owner.relation, record)
    const [row] = key ? await loadRows(db, owner.table, [key]) : []
    if (
      row &&
      (isLocked(owner.table.doctype, row) ||
        (await hasLockedOwner(db, owner.table, row, depth - 1)))
    )
      return true
  }
  return false
}

/** What the caller may run on a record as it is stored, `save` and `delete` included. Null if they may not read it. */
export async function findRecordActions(
  db: Database,
  session: Session,
  { selection, key }: RecordQuery,
): Promise<string[] | null> {
  const { access, tables, limits } = session
  const table = tables.require(selection.table.slug)
  const { doctype } = table
  if (table.key.length === 0) return []
  const [record] = key ? await loadRows(db, table, [key]) : []
  if (!record) return null

  const rights = new Map(
    access.rightsOn(table).map((right) => [right, rowsOf(access.rulesOf(table, right))]),
  )
  const meets = await testRows(db, session, table, columnListsOf(table.key, [record]), [
    ...rights.values(),
  ])
  const granted = [...rights].filter(([, condition]) => meets(condition, 0)).map(([right]) => right)
  if (!granted.includes(READ)) return null
  if (await hasLockedOwner(db, table, record, limits.linkDepth)) return []

  const names = granted
    .filter((right) => right !== READ && right !== 'create')
    .map((right) => (right === 'update' ? 'save' : right))
  if (
    relationsReadBy(
      table,
      names.map((name) => findAction(doctype, name)?.condition),
    ).length > 0
  )
    await loadChildren(db, table, [record], limits.linkDepth)
  const state = stateOf(doctype, record)
  return names.filter((name) => {
    const action = findAction(doctype, name)
    if ((name === 'save' || name === 'delete') && isLocked(doctype, record)) return false
    return (
      !action ||
      ((state === undefined || runTransition(doctype.workflow!, state, action) !== undefined) &&
        (!action.condition || holds(action.condition, doctype, record, tables.lookup)))
    )
  })
}
