/** The locks that an action takes before it looks at its records. */
import type { JsonObject } from '../../../schema/json.ts'
import { loadRows, ownerKeyOf, type Lock } from '../../database/rows.ts'
import { runPrepared } from '../../database/sql.ts'
import type { Table } from '../../database/tables.ts'
import type { Write } from '../changes/context.ts'

/** Rows that plain SQL has made own each other in a ring have no topmost owner. */
const MAX_OWNER_DEPTH = 100
/** PostgreSQL has room for only so many advisory locks, for all its connections together. */
const MAX_NAME_LOCKS = 32

const LOCK_TABLE = 'select pg_advisory_xact_lock(hashtextextended($1, 0))'
const TRY_LOCK_TABLE = 'select pg_try_advisory_xact_lock(hashtextextended($1, 0))'
const SHARE_TABLE = 'select pg_advisory_xact_lock_shared(hashtextextended($1, 0))'
const LOCK_NAMES =
  'select pg_advisory_xact_lock(hashtextextended(name, 0)) from unnest($1::text[]) name'

/**
 * Locks rows and returns them, in the order of their keys. Their owners are locked first, as a save
 * through the owner would lock them, so that the two cannot deadlock.
 */
export async function lockWithOwners(
  write: Write,
  table: Table,
  keys: readonly string[][],
  lock: Lock,
  depth = 0,
): Promise<(JsonObject | undefined)[]> {
  if (keys.length === 0) return []
  if (table.owners.length > 0 && depth < MAX_OWNER_DEPTH) {
    const rows = await loadRows(write.db, table, keys)
    for (const owner of table.owners) {
      const ownerKeys = rows
        .map((row) => ownerKeyOf(owner.relation, row))
        .filter((key) => key !== undefined)
      await lockWithOwners(write, owner.table, ownerKeys, 'for no key update', depth + 1)
    }
  }
  return loadRows(write.db, table, keys, lock)
}

/**
 * A row that does not exist yet cannot be locked, so writers that may create it queue on its name.
 * A transaction that needs many names takes one lock for the whole table.
 */
export async function lockNames(
  { db, transaction: { lockedNames } }: Write,
  table: Table,
  keys: readonly string[][],
): Promise<void> {
  if (keys.length === 0) return
  if (keys.length > MAX_NAME_LOCKS) {
    await runPrepared(db, LOCK_TABLE, [table.sql])
    return
  }

  const names = keys.map((key) => JSON.stringify([table.sql, key])).sort()
  const newNames = names.filter((name) => !lockedNames.has(name))
  if (lockedNames.size + newNames.length > MAX_NAME_LOCKS) {
    // Waiting could deadlock with a writer who waits for one of our names. Without the lock, the
    // key's constraint still refuses a duplicate.
    await runPrepared(db, TRY_LOCK_TABLE, [table.sql])
    return
  }

  for (const name of newNames) lockedNames.add(name)
  await runPrepared(db, SHARE_TABLE, [table.sql])
  await runPrepared(db, LOCK_NAMES, [names])
}
