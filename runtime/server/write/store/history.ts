import type { Changes, RowHistory } from '../../../schema/api.ts'
import { isSameJson, own } from '../../../schema/json.ts'
import { isStamp, POSITION } from '../../../schema/model/columns.ts'
import { lookupKey } from '../../../schema/naming.ts'
import { ownerKeyOf } from '../../database/rows.ts'
import { runPrepared } from '../../database/sql.ts'
import type { Column } from '../../database/tables.ts'
import {
  changedColumns,
  isDirty,
  isMoved,
  isMovedOrDirty,
  isStaying,
  type Change,
} from '../changes/change.ts'
import { actionOf, type Write } from '../changes/context.ts'
import { CHANNEL, noticesOf } from './notices.ts'

type ChangeEntry = [name: string, change: Changes[string]]

const NOTIFY = `select pg_notify('${CHANNEL}', notice) from unnest($1::text[]) notice`

const RECORD_AND_NOTIFY = `with written as (
  insert into stonecrop.record_history (doctype, user_id, record_id, action, changes)
  select $2, $3, entry ->> 0, entry ->> 1, entry -> 2 from jsonb_array_elements($4::jsonb) entry
) ${NOTIFY}`

/**
 * History leaves out what the entry says anyway: the time, the user, the id, and the parent of a
 * new or deleted row.
 */
function isWorthRecording({ operation, parent }: Change, column: Column): boolean {
  if (isStamp(column.field) || column.field.implicit === 'key') return false
  return operation === 'update' || !parent?.relation.to.includes(column)
}

function describeValues(change: Change): ChangeEntry[] {
  const { table, before, record } = change
  const columns = isStaying(change) ? changedColumns(change) : [...table.columns.values()]
  const entries: ChangeEntry[] = []
  for (const column of columns) {
    if (!isWorthRecording(change, column)) continue
    const { fieldname } = column.field
    const oldValue = own(before, fieldname) ?? null
    const newValue = isStaying(change) ? record[fieldname] : null
    if (!isSameJson(oldValue, newValue)) entries.push([fieldname, { old: oldValue, new: newValue }])
  }
  return entries
}

/** A row that only gets its first position has not moved. */
function describeMove(change: Change): ChangeEntry[] {
  const { operation, before, record } = change
  if (operation !== 'update' || !before || before._position === null || !isMoved(change)) return []
  return [[POSITION, { old: before._position, new: record._position }]]
}

function describeRow(child: Change): RowHistory {
  return { _id: child.record._id as string, action: child.operation, changes: describe(child) }
}

function describeLists({ children, carried }: Change): ChangeEntry[] {
  const loaded = [...children].flatMap(([relation, rows]) =>
    rows.map((change) => ({ relation, change })),
  )
  const changed = [...loaded, ...carried].filter(({ change }) => isMovedOrDirty(change))
  const byName = Map.groupBy(changed, ({ relation }) => relation.name)
  return [...byName].map(([name, rows]) => [
    name,
    { rows: rows.map(({ change }) => describeRow(change)) },
  ])
}

function describe(change: Change): Changes {
  return Object.fromEntries([
    ...describeValues(change),
    ...describeMove(change),
    ...describeLists(change),
  ])
}

/** An owned row has no entries of its own: its changes are part of its owner's. */
function isOwned({ table, before, record }: Change): boolean {
  return table.owners.some(
    ({ relation }) => ownerKeyOf(relation, before) ?? ownerKeyOf(relation, record),
  )
}

/** Writes one entry for each record, and tells the listening instances. Both take one statement. */
export async function recordChanges(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): Promise<void> {
  const { db, session } = write
  const notices = noticesOf(write, roots, isNamedAction)
  const needsEntry = (root: Change): boolean => !isOwned(root) && (isNamedAction || isDirty(root))
  const recorded = session.hasBookkeeping ? roots.filter(needsEntry) : []

  const [first] = recorded
  if (!first) {
    if (notices.length > 0) await runPrepared(db, NOTIFY, [notices])
    return
  }
  const doctype = lookupKey(first.table.name)
  const entries = recorded.map((root) => [root.record._id, actionOf(write, root), describe(root)])
  const values = [notices, doctype, session.user.id, JSON.stringify(entries)]
  await runPrepared(db, RECORD_AND_NOTIFY, values)
}
