import type { Database } from '../database/sql.ts'
import { applySettings, type PgSettings } from '../database/transaction.ts'

/**
 * Merges two sets of settings, of which the second wins. A setting with no value is left out, and
 * the result is undefined if none remains.
 */
export function mergeSettings(
  first: PgSettings | undefined,
  second: PgSettings | undefined,
): PgSettings | undefined {
  if (!first && !second) return undefined
  const entries = Object.entries({ ...first, ...second }).filter(
    ([, value]) => value !== undefined && value !== null,
  )
  return entries.length > 0 ? Object.fromEntries(entries) : undefined
}

/**
 * Runs `work` inside an open transaction under another user's settings, and then goes back to the
 * present ones.
 */
export function withOtherSettings<Result>(
  db: Database,
  present: PgSettings | undefined,
  other: PgSettings | undefined,
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  if (JSON.stringify(present) === JSON.stringify(other)) return work(db)
  const names = Object.keys({ ...present, ...other })
  const unset = Object.fromEntries(names.map((name) => [name, undefined]))
  // If the work fails, the rollback of this savepoint restores the settings.
  return db.withTransaction(async (savepoint) => {
    await applySettings(savepoint, { ...unset, ...other })
    const result = await work(savepoint)
    await applySettings(savepoint, { ...unset, ...present })
    return result
  })
}
