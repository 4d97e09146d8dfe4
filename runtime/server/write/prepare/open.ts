import { StonecropError } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { hasRowSecurity, loadRows, ownerKeyOf, type Lock } from '../../database/rows.ts'
import { runPrepared } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import { parseRecordId } from '../../database/values.ts'
import { createChange, type Change, type RowRequest } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { idOfRow, throwMalformed, notFoundError } from '../changes/row-requests.ts'
import { notAllowedByDatabaseError } from '../store/database-errors.ts'

const DEEPEST_OWNER = 100
const MAX_NAME_LOCKS = 32

/** Owners are locked first, as a save through the owner would lock them, so that the two cannot deadlock. */
async function lockWithOwners(
  write: Write,
  table: Table,
  keys: string[][],
  lock: Lock,
  depth = 0,
): Promise<(JsonObject | undefined)[]> {
  const rows =
    table.owners.length > 0 && depth < DEEPEST_OWNER ? await loadRows(write.db, table, keys) : []
  for (const owner of table.owners) {
    const ownerKeys = rows
      .map((row) => ownerKeyOf(owner.relation, row))
      .filter((key) => key !== undefined)
    if (ownerKeys.length > 0)
      await lockWithOwners(write, owner.table, ownerKeys, 'for no key update', depth + 1)
  }
  return loadRows(write.db, table, keys, lock)
}

/**
 * A row that does not exist yet cannot be locked, so writers that may create it queue on its name.
 * PostgreSQL has room for only so many locks, so a transaction that needs many takes one for the whole table.
 */
async function lockNames(
  { db, transaction: { lockedNames } }: Write,
  table: Table,
  keys: string[][],
): Promise<void> {
  if (keys.length > MAX_NAME_LOCKS) {
    await runPrepared(db, 'select pg_advisory_xact_lock(hashtextextended($1, 0))', [table.sql])
    return
  }
  const names = keys.map((key) => JSON.stringify([table.sql, key])).sort()
  if (lockedNames.size + names.filter((name) => !lockedNames.has(name)).length > MAX_NAME_LOCKS) {
    // Waiting could deadlock with a writer who waits for one of our names. Without the lock, the key's constraint still refuses a duplicate.
    await runPrepared(db, 'select pg_try_advisory_xact_lock(hashtextextended($1, 0))', [table.sql])
    return
  }
  for (const name of names) lockedNames.add(name)
  await runPrepared(db, 'select pg_advisory_xact_lock_shared(hashtextextended($1, 0))', [table.sql])
  await runPrepared(
    db,
    'select pg_advisory_xact_lock(hashtextextended(name, 0)) from unnest($1::text[]) name',
    [names],
  )
}

/** A lock finds only the rows that the database's policies let the role update. These are the others. */
async function findUnlockable(
  { db, session }: Write,
  table: Table,
  keys: readonly string[][],
  locked: readonly (JsonObject | undefined)[],
): Promise<(JsonObject | undefined)[]> {
  if (!session.pgSettings || !locked.includes(undefined)) return []
  if (!(await hasRowSecurity(db, table))) return []
  const readable = await loadRows(db, table, keys)
  return readable.map((row, index) => (locked[index] ? undefined : row))
}

function keyOf(table: Table, { id, data, path, upsert }: RowRequest): string[] | undefined {
  if (table.doctype.singleton) return []
  const named = id ?? (upsert ? idOfRow(table, data, path) : undefined)
  return named === undefined ? undefined : parseRecordId(table, named)
}

type Operation = 'save' | 'act' | 'delete'

function toChange(
  write: Write,
  table: Table,
  request: RowRequest,
  operation: Operation,
  key: string[] | undefined,
  before: JsonObject | undefined,
): Change {
  const { label, singleton } = table.doctype
  const { id, upsert, data, path } = request
  if (before)
    return createChange(table, operation === 'delete' ? 'delete' : 'update', request, before)
  if (id === undefined && operation !== 'save' && !singleton)
    throwMalformed(path, `${show(write.action)} needs the id of a ${label}, as in args: ["id"].`)
  if (operation !== 'save' || (id !== undefined && !upsert && !singleton))
    throw notFoundError(table, id)
  if (id !== undefined && !key) throwMalformed(path, `${show(id)} cannot be the id of a ${label}.`)
  const keyValues = key?.map((part, place) => [table.key[place]!.field.fieldname, part]) ?? []
  return createChange(table, 'create', {
    ...request,
    base: undefined,
    data: { ...data, ...Object.fromEntries(keyValues) },
  })
}

/**
 * Locks the rows that the requests name, and says for each whether it is created, updated or deleted.
 *
 * @param admit holds the changes to the caller's rules
 */
export async function openChanges(
  write: Write,
  table: Table,
  requests: readonly RowRequest[],
  operation: Operation,
  admit: (changes: Change[]) => Promise<void>,
): Promise<Change[]> {
  const { label, readOnly, singleton } = table.doctype
  if (readOnly) throw new StonecropError('FORBIDDEN', `${label} is read-only.`)
  const keys = requests.map((request) => keyOf(table, request))
  const named = keys.filter((key) => key !== undefined)
  const mayCreate = keys.filter(
    (key, index) => key && operation === 'save' && (singleton || requests[index]!.upsert),
  ) as string[][]
  if (new Set(named.map((key) => JSON.stringify(key))).size < named.length)
    throwMalformed('', `One ${label} is named twice in this action. Name each once.`)
  if (mayCreate.length > 0) await lockNames(write, table, mayCreate)

  const rows =
    named.length > 0
      ? await lockWithOwners(
          write,
          table,
          named,
          operation === 'delete' ? 'for update' : 'for no key update',
        )
      : []
  const unlockable = await findUnlockable(write, table, named, rows)
  const changes: Change[] = []
  let next = 0
  try {
    for (const [index, request] of requests.entries()) {
      const key = keys[index]
      const index_ = key ? next++ : -1
      const before = rows[index_] ?? unlockable[index_]
      changes.push(toChange(write, table, request, operation, key, before))
    }
  } finally {
    // Also when a later request is refused: which refusal comes first must not tell a hidden row from a missing one.
    await admit(changes)
  }
  if (unlockable.some((row) => row !== undefined)) throw notAllowedByDatabaseError()
  return changes
}
