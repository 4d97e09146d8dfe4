import { setTimeout as sleep } from 'node:timers/promises'
import { SetupError } from '../../schema/errors.ts'
import type { Model } from '../../schema/model/types.ts'
import { readFormat, upgradeStatements } from '../database/bookkeeping.ts'
import { logMigration, writeLedger } from '../database/ledger.ts'
import { isPostgresError, queryRows, type Database } from '../database/sql.ts'
import type { Plan, Step } from './plan-types.ts'
import { planMigration } from './plan.ts'

export interface MigrateOptions {
  /** Plan and check, but change nothing. */
  dryRun?: boolean
  /** Removed fields (`doctype.field`) and doctypes whose values are to be deleted. */
  drop?: readonly string[]
  /** How long to wait for a table that is in use, during which other queries on it queue behind us. */
  lockTimeoutMs?: number
}

export interface Migration {
  statements: string[]
  warnings: string[]
}

/** "stonecrp" in ASCII. */
const ADVISORY_LOCK = '8319396935477129840'
const DEFAULT_LOCK_TIMEOUT_MS = 2000
const ATTEMPTS = 3
const BUSY_CODES = new Set(['55P03', '40P01'])

const isBusy = (error: unknown): boolean => isPostgresError(error) && BUSY_CODES.has(error.code)

function refuse(reasons: readonly string[], cause?: unknown): never {
  throw new SetupError(
    `The migration was refused, and nothing was changed.\n${reasons.join('\n')}`,
    { cause },
  )
}

async function checkGuards(db: Database, { guards, refusals }: Plan): Promise<void> {
  const reasons = [...refusals]
  for (const isConversion of [true, false]) {
    if (reasons.length > 0) break
    for (const guard of guards.filter(
      (candidate) => Boolean(candidate.isConversion) === isConversion,
    )) {
      const reason = await guard.check(db)
      if (reason) reasons.push(reason)
    }
  }
  if (reasons.length > 0) refuse(reasons)
}

async function runStep(db: Database, { sql, file, run }: Step): Promise<void> {
  try {
    await (run ? run(db) : queryRows(db, sql))
  } catch (error) {
    if (error instanceof SetupError) refuse([error.message], error)
    if (!isPostgresError(error) || isBusy(error)) throw error
    refuse(
      [
        `${file ? `${file}: ` : ''}PostgreSQL says: ${error.message}. ${error.detail ?? ''}\n  in: ${sql}`,
      ],
      error,
    )
  }
}

async function migrateOnce(
  db: Database,
  model: Model,
  { dryRun, drop, lockTimeoutMs = DEFAULT_LOCK_TIMEOUT_MS }: MigrateOptions,
): Promise<Migration> {
  // Read committed, so that an instance that waited for the lock sees what the one before it did.
  await queryRows(
    db,
    `set transaction isolation level read committed${dryRun ? ', read only' : ''}`,
  )
  await queryRows(
    db,
    "set local statement_timeout = 0; set local timezone = 'UTC'; set local jit = off",
  )
  if (!dryRun) await queryRows(db, `select pg_advisory_xact_lock(${ADVISORY_LOCK})`)
  await queryRows(db, "select set_config('lock_timeout', $1, true)", [String(lockTimeoutMs)])

  let plan = await planMigration(db, model, drop)
  if (!dryRun && plan.lockedTables.size > 0) {
    // The plan and its guards read rows, which must not change between the reading and the altering.
    await queryRows(db, `lock table ${[...plan.lockedTables].sort().join(', ')}`)
    plan = await planMigration(db, model, drop)
  }
  await checkGuards(db, plan)

  const migration = { statements: plan.steps.map((step) => step.sql), warnings: plan.warnings }
  if (dryRun) return migration
  for (const step of plan.steps) await runStep(db, step)
  if (plan.ledger) await writeLedger(db, plan.ledger)
  if (plan.steps.length > 0) await logMigration(db, migration.statements, migration.warnings)
  return migration
}

/** Brings the database in line with the model in one transaction, or throws and changes nothing. */
export async function migrate(
  db: Database,
  model: Model,
  options: MigrateOptions = {},
): Promise<Migration> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await db.withTransaction((transaction) => migrateOnce(transaction, model, options))
    } catch (error) {
      if (!isBusy(error)) throw error
      if (attempt === ATTEMPTS)
        refuse(
          [
            'A table that must change stayed in use by another transaction. End that transaction (see pg_stat_activity), then try again.',
          ],
          error,
        )
      // Lets the queries that queued behind us through.
      await sleep(options.lockTimeoutMs ?? DEFAULT_LOCK_TIMEOUT_MS)
    }
  }
}

/** Brings the `stonecrop` schema alone up to date, for work that needs no doctypes. */
export function migrateBookkeeping(connection: Database): Promise<void> {
  return connection.withTransaction(async (db) => {
    await queryRows(
      db,
      `set transaction isolation level read committed; select pg_advisory_xact_lock(${ADVISORY_LOCK})`,
    )
    for (const statement of upgradeStatements(await readFormat(db))) await queryRows(db, statement)
  })
}
