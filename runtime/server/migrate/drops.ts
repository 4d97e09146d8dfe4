import type { Model } from '../../schema/model/types.ts'
import { lookupKey, toSlug } from '../../schema/naming.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import type { LedgerTable } from '../database/ledger.ts'
import { quoteTable, quoteText } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import type { TableMatch } from './match-tables.ts'
import type { OrphanedColumn, Plan, TablePair } from './plan-types.ts'

/** @param name `doctype.field` or `doctype.column` */
function findOrphanedColumn(
  name: string,
  pairs: readonly TablePair[],
  model: Model,
): OrphanedColumn | undefined {
  const dot = name.lastIndexOf('.')
  if (dot < 0) return undefined
  const doctype = model.find(name.slice(0, dot))
  const member = name.slice(dot + 1)
  const pair = pairs.find((candidate) => candidate.doctype === doctype)
  return pair?.orphanedColumns.find(
    (column) => column.recorded.field === member || column.name === member,
  )
}

function findUnusedTable(name: string, unusedTables: Set<LedgerTable>): LedgerTable | undefined {
  if (name.includes('.')) return undefined
  return [...unusedTables].find((entry) => lookupKey(entry.doctype) === lookupKey(name))
}

function describeUnknownName(
  name: string,
  pairs: readonly TablePair[],
  unusedTables: Set<LedgerTable>,
): string {
  const fields = pairs.flatMap(({ doctype, orphanedColumns }) =>
    orphanedColumns.map(({ recorded }) => `${doctype.slug}.${recorded.field}`),
  )
  const doctypes = [...unusedTables].map((entry) => toSlug(entry.doctype))
  const choices = offerChoices(name, [...fields, ...doctypes])
  return (
    `--drop ${show(name)} names no removed field or doctype. ` +
    `Remove it from its file first.${choices}`
  )
}

function describeUnusedTable(entry: LedgerTable): string {
  return (
    `No doctype uses the table ${quoteTable(entry)}, which keeps its rows. ` +
    `If the doctype was renamed, give the new one "renamedFrom": ${show(entry.doctype)}. ` +
    `To delete the rows, run: stonecrop migrate --drop ${toSlug(entry.doctype)}`
  )
}

function planTableDrops(tables: readonly LedgerTable[], plan: Plan): void {
  if (tables.length === 0) return
  plan.steps.push({ phase: 'dropTables', sql: `drop table ${tables.map(quoteTable).join(', ')}` })
  // The history of a dropped doctype is kept under a name that no doctype can have. A new doctype
  // with the old name has other access rules, so it must not inherit that history.
  for (const { doctype } of tables) {
    const key = lookupKey(doctype)
    const sql =
      'update stonecrop.record_history ' +
      `set doctype = ${quoteText(`${key} (dropped)`)} ` +
      `where doctype = ${quoteText(key)}`
    plan.steps.push({ phase: 'dropTables', sql })
  }
}

/**
 * Plans to drop what `--drop` names, which is the only way that stored values are ever deleted.
 * A column is only marked here, and `ColumnPlanner` drops it.
 *
 * @returns the orphaned tables that stay
 */
export function planDrops(
  names: readonly string[],
  { pairs, orphanedTables }: TableMatch,
  model: Model,
  plan: Plan,
): LedgerTable[] {
  // A doctype may still use a table that it no longer manages.
  const namesInUse = new Set(model.doctypes.map((doctype) => quoteTable(tableNameOf(doctype))))
  const unusedTables = new Set(orphanedTables.filter((entry) => !namesInUse.has(quoteTable(entry))))
  const droppedTables: LedgerTable[] = []

  for (const name of names) {
    const column = findOrphanedColumn(name, pairs, model)
    const table = findUnusedTable(name, unusedTables)
    if (column) {
      column.isDropped = true
      column.name = column.live.name
    } else if (table) {
      unusedTables.delete(table)
      droppedTables.push(table)
    } else {
      plan.refusals.push(describeUnknownName(name, pairs, unusedTables))
    }
  }

  planTableDrops(droppedTables, plan)
  for (const entry of unusedTables) plan.warnings.push(describeUnusedTable(entry))
  return orphanedTables.filter((entry) => !droppedTables.includes(entry))
}
