import type { Model } from '../../schema/model/types.ts'
import { lookupKey, toSlug } from '../../schema/naming.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import type { LedgerTable } from '../database/ledger.ts'
import { quoteTable, quoteText } from '../database/sql.ts'
import type { TableMatch } from './match-tables.ts'
import type { Plan } from './plan-types.ts'

/**
 * Marks what `--drop` names, which is the only way that stored values are ever deleted.
 * Returns the tables without a doctype that stay.
 */
export function planDrops(
  names: readonly string[],
  { pairs, spare }: TableMatch,
  model: Model,
  plan: Plan,
): LedgerTable[] {
  const inUse = new Set(
    model.doctypes.map((doctype) =>
      quoteTable({ schema: doctype.tableSchema, name: doctype.tableName }),
    ),
  )
  const unused = new Set(spare.filter((entry) => !inUse.has(quoteTable(entry))))
  const droppedTables: LedgerTable[] = []

  for (const name of names) {
    const dot = name.lastIndexOf('.')
    const pair = pairs.find(
      ({ doctype }) => doctype === model.find(name.slice(0, Math.max(dot, 0))),
    )
    const column = pair?.spares.find((candidate) =>
      [candidate.recorded.field, candidate.name].includes(name.slice(dot + 1)),
    )
    const table =
      dot < 0
        ? [...unused].find((entry) => lookupKey(entry.doctype) === lookupKey(name))
        : undefined
    if (column) {
      Object.assign(column, { isDropped: true, name: column.live.name })
    } else if (table) {
      unused.delete(table)
      droppedTables.push(table)
    } else {
      const droppable = [
        ...pairs.flatMap(({ doctype, spares }) =>
          spares.map(({ recorded }) => `${doctype.slug}.${recorded.field}`),
        ),
        ...[...unused].map((entry) => toSlug(entry.doctype)),
      ]
      plan.refusals.push(
        `--drop ${show(name)} names no removed field or doctype. Remove it from its file first.${offerChoices(name, droppable)}`,
      )
    }
  }

  if (droppedTables.length > 0)
    plan.steps.push({
      phase: 'dropTables',
      sql: `drop table ${droppedTables.map(quoteTable).join(', ')}`,
    })
  // Their history is kept, but under a name that no doctype can have. A new doctype with the old name has other rules.
  for (const { doctype } of droppedTables) {
    const key = lookupKey(doctype)
    plan.steps.push({
      phase: 'dropTables',
      sql: `update stonecrop.record_history set doctype = ${quoteText(`${key} (dropped)`)} where doctype = ${quoteText(key)}`,
    })
  }
  for (const entry of unused) {
    plan.warnings.push(
      `No doctype uses the table ${quoteTable(entry)}, which keeps its rows. If the doctype was renamed, give the new one ` +
        `"renamedFrom": ${show(entry.doctype)}. To delete the rows, run: stonecrop migrate --drop ${toSlug(entry.doctype)}`,
    )
  }
  return spare.filter((entry) => !droppedTables.includes(entry))
}
