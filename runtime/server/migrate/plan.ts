import { isSameJson } from '../../schema/json.ts'
import type { Model } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import { shortHash } from '../../schema/sql-names.ts'
import { readCatalogue, type Catalogue } from '../database/catalogue.ts'
import { readFormat, upgradeStatements } from '../database/bookkeeping.ts'
import { readLedger, type LedgerTable } from '../database/ledger.ts'
import { queryRows, quoteName, quoteTable, quoteText, type Database } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import { planBackfills } from './backfill.ts'
import { planDrops } from './drops.ts'
import { planFieldRenames } from './field-renames.ts'
import { findBacklinkNames, matchColumns } from './match-columns.ts'
import { matchTables } from './match-tables.ts'
import { TargetSchema } from './target-schema.ts'
import { ColumnPlanner } from './plan-columns.ts'
import { planObjects } from './plan-objects.ts'
import { PHASES, type Plan, type TablePair } from './plan-types.ts'
import { wantedObjectsOf } from './wanted-objects.ts'

async function mayCreateSchemas(db: Database): Promise<boolean> {
  return (
    (
      await queryRows(
        db,
        "select where has_database_privilege(current_database(), 'create') and not pg_is_in_recovery()",
      )
    ).length > 0
  )
}

/** The quoted schema of pg_trgm, which search indexes need. It is installed if it is missing and we may. */
async function planTrigrams(
  db: Database,
  pairs: TablePair[],
  plan: Plan,
): Promise<string | undefined> {
  if (!pairs.some((pair) => pair.doctype.searchFields.length > 0)) return undefined
  const [found] = await queryRows<{ schema: string | null; canInstall: boolean }>(
    db,
    `
    select (select n.nspname from pg_extension e join pg_namespace n on n.oid = e.extnamespace where e.extname = 'pg_trgm') as schema,
      has_database_privilege(current_database(), 'create') and exists (select from pg_available_extensions where name = 'pg_trgm') as "canInstall"`,
  )
  if (found!.schema) return quoteName(found!.schema)
  if (found!.canInstall)
    plan.steps.push({ phase: 'prepare', sql: 'create extension pg_trgm with schema stonecrop' })
  else
    plan.warnings.push(
      'Search works, but without an index. To get one, have an administrator run: create extension pg_trgm',
    )
  return found!.canInstall ? quoteName('stonecrop') : undefined
}

function planTableNames(pairs: TablePair[], catalogue: Catalogue, plan: Plan): void {
  for (const schema of new Set(pairs.map((pair) => pair.schema))) {
    if (!catalogue.schemas.has(schema))
      plan.steps.push({ phase: 'prepare', sql: `create schema ${quoteName(schema)}` })
  }
  const futureNames = new Set(pairs.map(quoteTable))
  for (const name of futureNames) catalogue.takenNames.add(name)
  for (const {
    live,
    schema,
    name,
    doctype: { file },
  } of pairs) {
    if (!live || quoteTable(live) === quoteTable({ schema, name })) continue
    // By way of a free name, so that two tables can swap names, or one can change both its name and its schema.
    const parked =
      futureNames.has(quoteTable(live)) || live.schema !== schema
        ? `_stonecrop_${shortHash(quoteTable(live))}`
        : live.name
    if (parked !== live.name)
      plan.steps.push({
        phase: 'parkTables',
        file,
        sql: `alter table ${quoteTable(live)} rename to ${quoteName(parked)}`,
      })
    if (live.schema !== schema)
      plan.steps.push({
        phase: 'parkTables',
        file,
        sql: `alter table ${quoteTable({ ...live, name: parked })} set schema ${quoteName(schema)}`,
      })
    plan.steps.push({
      phase: 'renameTables',
      file,
      sql: `alter table ${quoteTable({ schema, name: parked })} rename to ${quoteName(name)}`,
    })
  }
}

/** History and series counters follow a doctype to its new name. */
function planDoctypeRenames(pairs: TablePair[], plan: Plan): void {
  const renames = pairs
    .map((pair) =>
      [pair.recorded?.doctype ?? pair.doctype.name, pair.doctype.name].map((name) =>
        quoteText(lookupKey(name)),
      ),
    )
    .filter(([from, to]) => from !== to)
  if (renames.length === 0) return
  const renamed = `(values ${renames.map((names) => `(${names.join(', ')})`).join(', ')}) renamed (old, new)`
  plan.steps.push(
    {
      phase: 'renameTables',
      sql: `update stonecrop.record_history set doctype = renamed.new from ${renamed} where doctype = renamed.old`,
    },
    {
      phase: 'renameTables',
      sql:
        `insert into stonecrop.series_counter select renamed.new, run, last_number from stonecrop.series_counter join ${renamed} on doctype = renamed.old ` +
        'on conflict (doctype, run) do update set last_number = greatest(series_counter.last_number, excluded.last_number)',
    },
  )
}

function isSameLedger(before: LedgerTable[], after: LedgerTable[]): boolean {
  const byName = (entries: LedgerTable[]): unknown =>
    JSON.parse(
      JSON.stringify(Object.fromEntries(entries.map((entry) => [quoteTable(entry), entry]))),
    )
  return isSameJson(byName(before), byName(after))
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
  for (const pair of pairs) await matchColumns(db, pair, backlinks, plan)
  const entries = planDrops(drops, match, model, plan)

  // An account that may only use adopted tables can do so without bookkeeping.
  if (pairs.length > 0 || format > 0 || (await mayCreateSchemas(db)))
    plan.steps.push(...upgradeStatements(format).map((sql) => ({ phase: 'prepare' as const, sql })))
  const trigramSchema = await planTrigrams(db, pairs, plan)
  planTableNames(pairs, catalogue, plan)
  planDoctypeRenames(pairs, plan)

  const [clock] = await queryRows<{ now: string }>(
    db,
    "select to_json(clock_timestamp()) #>> '{}' as now",
  )
  const targetSchema = new TargetSchema(model, catalogue, pairs)
  const byLiveName = new Map(
    pairs.flatMap((pair) => (pair.live ? [[quoteTable(pair.live), pair]] : [])),
  )
  for (const pair of pairs) {
    const columns = new ColumnPlanner(pair, targetSchema, plan).plan()
    const objects = planObjects(pair, wantedObjectsOf(pair, targetSchema, trigramSchema), {
      targetSchema,
      catalogue,
      plan,
      byLiveName,
    })
    entries.push({
      schema: pair.schema,
      name: pair.name,
      doctype: pair.doctype.name,
      from: pair.from,
      columns,
      objects,
      renames: planFieldRenames(pair, clock!.now),
    })
  }
  plan.steps.push(...planBackfills(pairs, targetSchema))

  const changedFiles = new Set(plan.steps.map((step) => step.file))
  for (const [liveName, pair] of byLiveName) {
    if (changedFiles.has(pair.doctype.file)) plan.lockedTables.add(liveName)
  }
  plan.steps.sort((first, second) => PHASES.indexOf(first.phase) - PHASES.indexOf(second.phase))
  return isSameLedger(ledger, entries) ? plan : { ...plan, ledger: entries }
}
