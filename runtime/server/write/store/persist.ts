/**
 * Writes the rows of an action, with one statement for all that set the same columns of a table.
 */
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
import {
  changedColumns,
  isDirty,
  isMoved,
  isStaying,
  isStored,
  type Change,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { tieToParent } from '../changes/links.ts'
import { changeSetsOf, type ChangeSet } from '../changes/tree.ts'
import { isRestorable } from '../prepare/values.ts'
import { explainDatabaseError, notAllowedByDatabaseError } from './database-errors.ts'
import { catchUpSequence, noteTakenId, sequenceKeysOf } from './sequences.ts'
import { updateWithSwaps, type ParkedColumns } from './unique-swaps.ts'

/** The rows of one statement. */
interface Batch extends ChangeSet {
  columns: Column[]
}

/** @param now in ISO form, with a `Z` at its end */
function setStamps(write: Write, change: Change, now: string): void {
  const { table, record, before } = change
  const createdBy = write.session.user.id
  const stamps = before ? { updatedAt: now } : { createdAt: now, updatedAt: now, createdBy }
  for (const [name, value] of Object.entries(stamps)) {
    const column = table.columns.get(name)
    if (!column || !isStamp(column.field)) continue
    const isRestored = record[name] !== undefined && isRestorable(write, change, column)
    if (isRestored) continue
    const hasNoZone = column.type === 'timestamp without time zone'
    record[name] = hasNoZone ? parseValue(column.field, now.slice(0, -1)) : value
  }
}

/** A column is written only if it changes, so a stored value is never rewritten. */
function columnsToWrite(change: Change, parked: ParkedColumns | undefined): Column[] {
  const columns = changedColumns(change)
  const { position } = change.table
  if (position && isMoved(change)) columns.push(position)
  const parkedColumns = parked?.get(change)
  return parkedColumns ? [...new Set([...columns, ...parkedColumns])] : columns
}

function batchesOf(table: Table, changes: readonly Change[], parked?: ParkedColumns): Batch[] {
  const batches = new Map<string, Batch>()
  for (const change of changes) {
    const columns = columnsToWrite(change, parked)
    if (columns.length === 0 && change.before) continue
    const key = columns.map((column) => column.sql).join()
    const batch = batches.get(key)
    if (batch) {
      batch.changes.push(change)
    } else {
      batches.set(key, { table, columns, changes: [change] })
    }
  }
  return [...batches.values()]
}

/** Runs a statement, and explains its error in terms of the rows that it was for. */
async function runExplained<Rows extends ChangeSet>(
  write: Write,
  set: Rows,
  run: (write: Write, set: Rows) => Promise<void>,
): Promise<void> {
  try {
    await run(write, set)
  } catch (error) {
    throw explainDatabaseError(error, write.session, set.changes)
  }
}

/** PostgreSQL passes over a row that a policy forbids to change, and reports no error. */
async function refuseIfUnderPolicies({ db }: Write, table: Table): Promise<void> {
  if (await hasRowSecurity(db, table)) throw notAllowedByDatabaseError()
}

async function deleteSet(write: Write, { table, changes }: ChangeSet): Promise<void> {
  const rows = changes.filter(isStored).map((change) => change.before)
  const count = await deleteRows(write.db, table, rows)
  if (count === rows.length) return
  // A cascade, or SQL of the app's own, may have deleted a row already.
  const isLeft = await findExisting(write.db, table, table.key, columnListsOf(table.key, rows))
  if (isLeft.includes(true)) await refuseIfUnderPolicies(write, table)
}

async function updateBatch(write: Write, { table, columns, changes }: Batch): Promise<void> {
  const records = changes.map((change) => change.record)
  const count = await updateRows(write.db, table, columns, records)
  if (count < records.length) await refuseIfUnderPolicies(write, table)
}

async function insertBatch({ db, transaction }: Write, batch: Batch): Promise<void> {
  const { table, columns, changes } = batch
  const sequenceKeys = sequenceKeysOf(table)
  const givenKeys = sequenceKeys.filter((key) => columns.includes(key.column))
  const generatedKeys = sequenceKeys.filter((key) => !columns.includes(key.column))

  // A rollback does not move a sequence back. So a dry run moves it only when it needs an id from
  // it, which must not be one that its file has given.
  if (transaction.isDryRun) {
    for (const key of generatedKeys) await catchUpSequence(db, key)
  }
  try {
    const records = changes.map((change) => change.record)
    await insertRows(db, table, columns, records)
  } catch (error) {
    noteTakenId(error, table, columns)
    throw error
  }
  if (!transaction.isDryRun) {
    for (const key of givenKeys) await catchUpSequence(db, key)
  }
}

async function saveSet(write: Write, { table, changes }: ChangeSet): Promise<void> {
  const now = write.transaction.now.toISOString()
  for (const change of changes.filter(isStaying)) {
    tieToParent(change)
    if (isDirty(change)) setStamps(write, change, now)
  }

  const updates = changes.filter((change) => change.operation === 'update')
  await updateWithSwaps(write.db, { table, changes: updates }, async (rows, parked) => {
    for (const batch of batchesOf(table, rows, parked))
      await runExplained(write, batch, updateBatch)
  })

  const creations = changes.filter((change) => change.operation === 'create')
  for (const batch of batchesOf(table, creations)) await runExplained(write, batch, insertBatch)
}

/**
 * Deletes go first and from the bottom up, which frees unique values. The rest goes from the top
 * down.
 */
export async function persistChanges(write: Write, roots: readonly Change[]): Promise<void> {
  const sets = changeSetsOf(roots)
  for (const { table, changes } of sets.toReversed()) {
    const deleted = changes.filter((change) => !isStaying(change))
    if (deleted.length > 0) await runExplained(write, { table, changes: deleted }, deleteSet)
  }
  for (const set of sets) await saveSet(write, set)
}
