/** Plans the schemas and names of tables, and what must follow a doctype that is renamed. */
import { lookupKey } from '../../schema/naming.ts'
import { shortHash } from '../../schema/sql-names.ts'
import type { Catalogue } from '../database/catalogue.ts'
import { quoteName, quoteTable, quoteText, type TableName } from '../database/sql.ts'
import type { Phase, Plan, TablePair } from './plan-types.ts'

/**
 * The temporary name of a table or a column that must give up its own before it gets the new one.
 */
export function parkedNameOf(name: string): string {
  return `_stonecrop_${shortHash(name)}`
}

/**
 * A table is parked first if another needs its name, so that two can swap names. It is parked too
 * if it changes its schema, where its present name may be taken.
 */
function planTableRename(
  pair: TablePair,
  live: TableName,
  isNameNeeded: boolean,
  plan: Plan,
): void {
  const alterTable = (phase: Phase, table: TableName, change: string): void => {
    const sql = `alter table ${quoteTable(table)} ${change}`
    plan.steps.push({ phase, file: pair.doctype.file, sql })
  }
  const changesSchema = live.schema !== pair.schema
  let name = live.name
  if (isNameNeeded || changesSchema) {
    name = parkedNameOf(quoteTable(live))
    alterTable('parkTables', live, `rename to ${quoteName(name)}`)
  }
  if (changesSchema) {
    alterTable('parkTables', { schema: live.schema, name }, `set schema ${quoteName(pair.schema)}`)
  }
  alterTable('renameTables', { schema: pair.schema, name }, `rename to ${quoteName(pair.name)}`)
}

/** Creates the missing schemas, renames tables, and reserves the future names in the catalogue. */
export function planTableNames(
  pairs: readonly TablePair[],
  catalogue: Catalogue,
  plan: Plan,
): void {
  for (const schema of new Set(pairs.map((pair) => pair.schema))) {
    if (catalogue.schemas.has(schema)) continue
    plan.steps.push({ phase: 'prepare', sql: `create schema ${quoteName(schema)}` })
  }

  const futureNames = new Set(pairs.map(quoteTable))
  for (const name of futureNames) catalogue.takenNames.add(name)
  for (const pair of pairs) {
    const { live } = pair
    if (!live || quoteTable(live) === quoteTable(pair)) continue
    const isNameNeeded = futureNames.has(quoteTable(live))
    planTableRename(pair, live, isNameNeeded, plan)
  }
}

/** Lets history and series counters follow a doctype to its new name. */
export function planDoctypeRenames(pairs: readonly TablePair[], plan: Plan): void {
  const rows: string[] = []
  for (const { recorded, doctype } of pairs) {
    if (!recorded) continue
    const oldKey = lookupKey(recorded.doctype)
    const newKey = lookupKey(doctype.name)
    if (oldKey !== newKey) rows.push(`(${quoteText(oldKey)}, ${quoteText(newKey)})`)
  }
  if (rows.length === 0) return

  const renamed = `(values ${rows.join(', ')}) renamed (old, new)`
  const moveHistory =
    'update stonecrop.record_history ' +
    'set doctype = renamed.new ' +
    `from ${renamed} ` +
    'where doctype = renamed.old'
  const copyCounters =
    'insert into stonecrop.series_counter ' +
    'select renamed.new, run, last_number ' +
    `from stonecrop.series_counter join ${renamed} on doctype = renamed.old ` +
    'on conflict (doctype, run) ' +
    'do update set last_number = greatest(series_counter.last_number, excluded.last_number)'
  plan.steps.push({ phase: 'renameTables', sql: moveHistory })
  plan.steps.push({ phase: 'renameTables', sql: copyCounters })
}
