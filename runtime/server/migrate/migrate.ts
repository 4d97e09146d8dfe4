import { setTimeout as sleep } from 'node:timers/promises'
import { SetupError } from '../../schema/errors.ts'
import type { Model } from '../../schema/model/types.ts'
import { readFormat, upgradeStatements } from '../database/bookkeeping.ts'
import { logMigration, writeLedger } from '../database/ledger.ts'
import { isPostgresError, queryRows, type Database } from '../database/sql.ts'
import type { Guard, Plan, Step } from './plan-types.ts'
import { planMigration } from './plan.ts'

export interface MigrateOptions {
  /** Plan and check, but change nothing. */
  dryRun?: boolean
  /** Removed fields (`doctype.field`) and doctypes whose values are to be deleted. */
  drop?: readonly string[]
  /** How long to wait for a table that is in use. Other queries on it queue behind us meanwhile. */
  lockTimeoutMs?: number
}

export interface Migration {
  statements: string[]
  warnings: string[]
}

/** The key of the advisory lock that lets one migration run at a time: "stonecrp" in ASCII. */
const ADVISORY_LOCK_KEY = '8319396935477129840'
const DEFAULT_LOCK_TIMEOUT_MS = 2000
const MAX_ATTEMPTS = 3
const LOCK_NOT_AVAILABLE = '55P03'
const DEADLOCK_DETECTED = '40P01'

function isLockConflict(error: unknown): boolean {
  return isPostgresError(error) && [LOCK_NOT_AVAILABLE, DEADLOCK_DETECTED].includes(error.code)
}

function refuse(reasons: readonly string[], cause?: unknown): never {
  const message = `The migration was refused, and nothing was changed.\n${reasons.join('\n')}`
  throw new SetupError(message, { cause })
}

async function assertGuardsPass(db: Database, guards: readonly Guard[]): Promise<void> {
  const reasons: string[] = []
  for (const guard of guards) {
    const reason = await guard.check(db)
    if (reason) reasons.push(reason)
  }
  if (reasons.length > 0) refuse(reasons)
}

async function assertPlanIsSafe(db: Database, { guards, refusals }: Plan): Promise<void> {
  if (refusals.length > 0) refuse(refusals)
  // The other guards read converted values, so they can run only if every conversion is sound.
  const conversionGuards = guards.filter((guard) => guard.isConversion)
  const otherGuards = guards.filter((guard) => !guard.isConversion)
  await assertGuardsPass(db, conversionGuards)
  await assertGuardsPass(db, otherGuards)
}

async function runStep(db: Database, { sql, file, run }: Step): Promise<void> {
  try {
    if (run) await run(db)
    else await queryRows(db, sql)
  } catch (error) {
    if (error instanceof SetupError) refuse([error.message], error)
    if (!isPostgresError(error) || isLockConflict(error)) throw error
    const prefix = file ? `${file}: ` : ''
    const detail = error.detail ?? ''
    refuse([`${prefix}PostgreSQL says: ${error.message}. ${detail}\n  in: ${sql}`], error)
  }
}

async function configureTransaction(
  db: Database,
  { dryRun, lockTimeoutMs = DEFAULT_LOCK_TIMEOUT_MS }: MigrateOptions,
): Promise<void> {
  // Under read committed, an instance that waited for the lock sees what the one before it did.
  const access = dryRun ? ', read only' : ''
  await queryRows(db, `set transaction isolation level read committed${access}`)
  await queryRows(
    db,
    `set local statement_timeout = 0;
     set local timezone = 'UTC';
     set local jit = off`,
  )
  // The timeout is set after this, so that an instance waits for another's migration to its end.
  if (!dryRun) await queryRows(db, `select pg_advisory_xact_lock(${ADVISORY_LOCK_KEY})`)
  await queryRows(db, "select set_config('lock_timeout', $1, true)", [String(lockTimeoutMs)])
}

async function migrateOnce(
  db: Database,
  model: Model,
  options: MigrateOptions,
): Promise<Migration> {
  const { dryRun, drop } = options
  await configureTransaction(db, options)

  let plan = await planMigration(db, model, drop)
  if (!dryRun && plan.lockedTables.size > 0) {
    // The plan and its guards read rows, which must not change before the steps run. So the tables
    // are locked, and the plan is made again.
    await queryRows(db, `lock table ${[...plan.lockedTables].sort().join(', ')}`)
    plan = await planMigration(db, model, drop)
  }
  await assertPlanIsSafe(db, plan)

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
      if (!isLockConflict(error)) throw error
      if (attempt === MAX_ATTEMPTS) {
        const reason =
          'A table that must change stayed in use by another transaction. ' +
          'End that transaction (see pg_stat_activity), then try again.'
        refuse([reason], error)
      }
      // The pause lets the queries through that queued behind our lock request.
      await sleep(options.lockTimeoutMs ?? DEFAULT_LOCK_TIMEOUT_MS)
    }
  }
}

/** Brings only the `stonecrop` schema up to date, for work that needs no doctypes. */
export function migrateBookkeeping(connection: Database): Promise<void> {
  return connection.withTransaction(async (db) => {
    await queryRows(
      db,
      `set transaction isolation level read committed;
       select pg_advisory_xact_lock(${ADVISORY_LOCK_KEY})`,
    )
    const format = await readFormat(db)
    for (const statement of upgradeStatements(format)) await queryRows(db, statement)
  })
}
