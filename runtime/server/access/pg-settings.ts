import type { Database } from '../database/sql.ts'
import { applySettings, type PgSettings } from '../database/transaction.ts'

/** The settings that have a value, the later of two winning. Undefined if there are none. */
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

/** Runs `work` inside an open transaction under another user's settings, and then goes back to the present ones. */
export function withOtherSettings<Result>(
  db: Database,
  present: PgSettings | undefined,
  other: PgSettings | undefined,
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  if (JSON.stringify(present) === JSON.stringify(other)) return work(db)
  const unset = Object.fromEntries(
    Object.keys({ ...present, ...other }).map((name) => [name, undefined]),
  )
  // If the work fails, the rollback of this savepoint restores the settings.
  return db.withTransaction(async (savepoint) => {
    await applySettings(savepoint, { ...unset, ...other })
    const result = await work(savepoint)
    await applySettings(savepoint, { ...unset, ...present })
    return result
  })
}
