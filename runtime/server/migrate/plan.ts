import { isSameJson } from '../../schema/json.ts'
import type { Model } from '../../schema/model/types.ts'
import { readFormat, upgradeStatements } from '../database/bookkeeping.ts'
import { readCatalogue } from '../database/catalogue.ts'
import { readLedger, type LedgerTable } from '../database/ledger.ts'
import { hasRows, queryOneRow, quoteName, quoteTable, type Database } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import { planBackfills } from './backfill.ts'
import { findBacklinkNames } from './backlink-names.ts'
import { planDrops } from './drops.ts'
import { planFieldRenames } from './field-renames.ts'
import { matchColumns } from './match-columns.ts'
import { matchTables } from './match-tables.ts'
import type { PairsByLiveName } from './object-signatures.ts'
import { ColumnPlanner } from './plan-columns.ts'
import { ObjectPlanner } from './plan-objects.ts'
import { planDoctypeRenames, planTableNames } from './plan-tables.ts'
import { PHASES, type Plan, type TablePair } from './plan-types.ts'
import { TargetSchema } from './target-schema.ts'
import { wantedObjectsOf } from './wanted-objects.ts'

const MAY_CREATE_SCHEMAS_SQL = `
  select
  where has_database_privilege(current_database(), 'create') and not pg_is_in_recovery()`

const TRIGRAM_STATUS_SQL = `
  select
    (select n.nspname
     from pg_extension e
     join pg_namespace n on n.oid = e.extnamespace
     where e.extname = 'pg_trgm') as schema,
    has_database_privilege(current_database(), 'create')
      and exists (select from pg_available_extensions where name = 'pg_trgm') as "canInstall"`

const CLOCK_SQL = "select to_json(clock_timestamp()) #>> '{}' as now"

/** What the planning of each table needs to know of the whole migration. */
interface PlanContext {
  plan: Plan
  targetSchema: TargetSchema
  pairsByLiveName: PairsByLiveName
  trigramSchema: string | undefined
  /** The time by the database's clock. */
  now: string
}

/**
 * Creates or upgrades the `stonecrop` schema. An account that may only use adopted tables, and may
 * not create a schema, works without it.
 */
async function planBookkeeping(
  db: Database,
  format: number,
  pairs: readonly TablePair[],
  plan: Plan,
): Promise<void> {
  const isNeeded = pairs.length > 0 || format > 0
  if (!isNeeded && !(await hasRows(db, MAY_CREATE_SCHEMAS_SQL))) return
  for (const sql of upgradeStatements(format)) plan.steps.push({ phase: 'prepare', sql })
}

/**
 * Installs pg_trgm, which search indexes need, if it is missing and the account may do so.
 *
 * @returns the quoted schema of the extension, or undefined if there will be no search indexes
 */
async function planTrigrams(
  db: Database,
  pairs: readonly TablePair[],
  plan: Plan,
): Promise<string | undefined> {
  if (!pairs.some((pair) => pair.doctype.searchFields.length > 0)) return undefined
  const { schema, canInstall } = await queryOneRow<{ schema: string | null; canInstall: boolean }>(
    db,
    TRIGRAM_STATUS_SQL,
  )
  if (schema) return quoteName(schema)
  if (canInstall) {
    plan.steps.push({ phase: 'prepare', sql: 'create extension pg_trgm with schema stonecrop' })
    return quoteName('stonecrop')
  }
  plan.warnings.push(
    'Search works, but without an index. ' +
      'To get one, have an administrator run: create extension pg_trgm',
  )
  return undefined
}

function indexByLiveName(pairs: readonly TablePair[]): PairsByLiveName {
  const pairsByLiveName: PairsByLiveName = new Map()
  for (const pair of pairs) {
    if (pair.live) pairsByLiveName.set(quoteTable(pair.live), pair)
  }
  return pairsByLiveName
}

/** Plans the columns, constraints and indexes of a table, and returns its entry in the ledger. */
function planTable(pair: TablePair, context: PlanContext): LedgerTable {
  const { plan, targetSchema, pairsByLiveName, trigramSchema, now } = context
  const columns = new ColumnPlanner(pair, targetSchema, plan).plan()
  const wanted = wantedObjectsOf(pair, targetSchema, trigramSchema)
  const objects = new ObjectPlanner(pair, targetSchema, pairsByLiveName, plan).plan(wanted)
  return {
    schema: pair.schema,
    name: pair.name,
    doctype: pair.doctype.name,
    from: pair.formerNames,
    columns,
    objects,
    renames: planFieldRenames(pair, now),
  }
}

function lockChangedTables({ plan, pairsByLiveName }: PlanContext): void {
  const changedFiles = new Set(plan.steps.map((step) => step.file))
  for (const [liveName, pair] of pairsByLiveName) {
    if (changedFiles.has(pair.doctype.file)) plan.lockedTables.add(liveName)
  }
}

/** The ledger as it would read back: in no order, and without the properties that are undefined. */
function comparableLedger(entries: readonly LedgerTable[]): unknown {
  const byName = Object.fromEntries(entries.map((entry) => [quoteTable(entry), entry]))
  return JSON.parse(JSON.stringify(byName))
}

/** Works out what would bring the database in line with the model. It changes nothing. */
export async function planMigration(
  db: Database,
  model: Model,
  drops: readonly string[] = [],
): Promise<Plan> {
  const plan: Plan = { steps: [], guards: [], refusals: [], warnings: [], lockedTables: new Set() }
  const format = await readFormat(db)
  const ledger = await readLedger(db, format)
  const catalogue = await readCatalogue(db, [...model.doctypes.map(tableNameOf), ...ledger])

  const match = await matchTables(db, model, catalogue, ledger, plan)
  const { pairs } = match
  const backlinks = findBacklinkNames(model, pairs)
  for (const pair of pairs) await matchColumns(db, pair, backlinks.get(pair.doctype.slug), plan)
  const keptOrphans = planDrops(drops, match, model, plan)

  await planBookkeeping(db, format, pairs, plan)
  const trigramSchema = await planTrigrams(db, pairs, plan)
  planTableNames(pairs, catalogue, plan)
  planDoctypeRenames(pairs, plan)

  const { now } = await queryOneRow<{ now: string }>(db, CLOCK_SQL)
  const targetSchema = new TargetSchema(model, catalogue, pairs)
  const pairsByLiveName = indexByLiveName(pairs)
  const context = { plan, targetSchema, pairsByLiveName, trigramSchema, now }
  const newLedger = [...keptOrphans]
  for (const pair of pairs) newLedger.push(planTable(pair, context))
  plan.steps.push(...planBackfills(pairs, targetSchema))

  lockChangedTables(context)
  plan.steps.sort((first, second) => PHASES.indexOf(first.phase) - PHASES.indexOf(second.phase))
  if (!isSameJson(comparableLedger(ledger), comparableLedger(newLedger))) plan.ledger = newLedger
  return plan
}
