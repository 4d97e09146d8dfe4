import { parseValue } from '../../../schema/field-types/values.ts'
import { isStamp } from '../../../schema/model/columns.ts'
import {
  columnListsOf,
  deleteRows,
  findExisting,
  hasRowSecurity,
  insertRows,
  updateRows,
} from '../../database/rows.ts'
import type { Column, Table } from '../../database/tables.ts'
import { changedColumns, isDirty, isMoved, changesByLevel, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { tieToParent } from '../prepare/compute.ts'
import { isRestorable } from '../prepare/values.ts'
import { explainDatabaseError, notAllowedByDatabaseError } from './database-errors.ts'
import { catchUpSequence, noteTakenId, sequenceKeysOf } from './sequences.ts'
import { updateWithSwaps, type ParkedColumns } from './unique-swaps.ts'

function stamp(write: Write, change: Change, now: string): void {
  const stamps = change.before
    ? { updatedAt: now }
    : { createdAt: now, updatedAt: now, createdBy: write.session.user.id }
  for (const [name, value] of Object.entries(stamps)) {
    const column = change.table.columns.get(name)
    const isRestored =
      column && change.record[name] !== undefined && isRestorable(write, change, column)
    if (column && isStamp(column.field) && !isRestored)
      change.record[name] =
        column.type === 'timestamp without time zone'
          ? parseValue(column.field, now.slice(0, -1))
          : value
  }
}

/** Rows that set the same columns share a statement. A column is written only if it changes, so a stored value is never rewritten. */
function groupByColumns(
  changes: readonly Change[],
  parked?: ParkedColumns,
): { columns: Column[]; changes: Change[] }[] {
  const groups = new Map<string, { columns: Column[]; changes: Change[] }>()
  for (const change of changes) {
    const changed = [
      ...changedColumns(change),
      ...(isMoved(change) ? [change.table.position!] : []),
    ]
    const columns = parked?.has(change)
      ? [...new Set([...changed, ...parked.get(change)!])]
      : changed
    if (columns.length === 0 && change.before) continue
    const key = columns.map((column) => column.sql).join()
    const group = groups.get(key) ?? groups.set(key, { columns, changes: [] }).get(key)!
    group.changes.push(change)
  }
  return [...groups.values()]
}

async function explaining(
  write: Write,
  changes: Change[],
  run: () => Promise<void>,
): Promise<void> {
  try {
    await run()
  } catch (error) {
    throw explainDatabaseError(error, write.session, changes)
  }
}

/** PostgreSQL passes over a row that a policy forbids to change, and reports no error. */
async function refuseIfUnderPolicies(write: Write, table: Table): Promise<void> {
  if (await hasRowSecurity(write.db, table)) throw notAllowedByDatabaseError()
}

async function deleteChanges(write: Write, changes: readonly Change[]): Promise<void> {
  const { table } = changes[0]!
  const rows = changes.map((change) => change.before!)
  const count = await deleteRows(write.db, table, rows)
  if (count === rows.length) return
  // A cascade, or SQL of the app's own, may have deleted a row already.
  const isLeft = await findExisting(write.db, table, table.key, columnListsOf(table.key, rows))
  if (isLeft.includes(true)) await refuseIfUnderPolicies(write, table)
}

async function updateChanges(
  write: Write,
  updates: readonly Change[],
  parked: ParkedColumns,
): Promise<void> {
  for (const { columns, changes } of groupByColumns(updates, parked)) {
    await explaining(write, changes, async () => {
      const records = changes.map((change) => change.record)
      const count = await updateRows(write.db, changes[0]!.table, columns, records)
      if (count < changes.length) await refuseIfUnderPolicies(write, changes[0]!.table)
    })
  }
}

async function insertChanges(
  { db, transaction }: Write,
  changes: readonly Change[],
  columns: readonly Column[],
): Promise<void> {
  const { table } = changes[0]!
  const sequenceKeys = sequenceKeysOf(table)
  // A dry run moves a sequence only if it needs an id from it, which must not be one that its file has given.
  for (const key of sequenceKeys) {
    if (transaction.isDryRun && !columns.includes(key.column)) await catchUpSequence(db, key)
  }
  try {
    await insertRows(
      db,
      table,
      columns,
      changes.map((change) => change.record),
    )
  } catch (error) {
    noteTakenId(error, table, columns)
    throw error
  }
  for (const key of sequenceKeys) {
    if (!transaction.isDryRun && columns.includes(key.column)) await catchUpSequence(db, key)
  }
}

/** Writes the tree in sets: deletes from the bottom up, which frees unique values, then the rest from the top down. */
export async function persistChanges(write: Write, roots: readonly Change[]): Promise<void> {
  const { db } = write
  const sets = changesByLevel(roots)
  const now = write.transaction.now.toISOString()
  for (const set of sets.toReversed()) {
    const deleted = set.filter((change) => change.operation === 'delete')
    if (deleted.length > 0) await explaining(write, deleted, () => deleteChanges(write, deleted))
  }
  for (const set of sets) {
    const staying = set.filter((change) => change.operation !== 'delete')
    for (const change of staying) {
      tieToParent(change)
      if (isDirty(change)) stamp(write, change, now)
    }
    const updates = staying.filter((change) => change.operation === 'update')
    if (updates.length > 0)
      await updateWithSwaps(db, updates, (rows, parked) => updateChanges(write, rows, parked))
    for (const { columns, changes } of groupByColumns(
      staying.filter((change) => change.operation === 'create'),
    )) {
      await explaining(write, changes, () => insertChanges(write, changes, columns))
    }
  }
}
