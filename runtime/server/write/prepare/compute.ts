/** Fills in the values that the server makes: series, `fetchFrom` fields and formulas. */
import { isEmpty } from '../../../schema/field-types/values.ts'
import { own } from '../../../schema/json.ts'
import { takeSeriesValues } from '../../database/series.ts'
import type { Column } from '../../database/tables.ts'
import { TimeSlices } from '../../time-slices.ts'
import { isDirty, isStaying, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { addError } from '../changes/findings.ts'
import { tieToParent } from '../changes/links.ts'
import { changeSetsOf, type ChangeSet } from '../changes/tree.ts'
import { fetchValues } from './fetch-from.ts'
import { computeFormulas } from './formulas.ts'

/** A child row that nobody touched keeps its stored values. */
function needsComputing(change: Change): boolean {
  return change.isExpanded && isStaying(change) && (!change.parent || isDirty(change))
}

/** @param created the new rows of one table */
async function numberRows(write: Write, created: ChangeSet, column: Column): Promise<void> {
  const name = column.field.fieldname
  const unnumbered = created.changes.filter((change) => isEmpty(own(change.record, name)))
  if (unnumbered.length === 0) return

  const now = write.transaction.now.toISOString()
  const dates = unnumbered.map(() => now)
  const givenValues = new Set(created.changes.map((change) => change.record[name]))
  const values = await takeSeriesValues(write.db, created.table, column, dates, givenValues)
  for (const [index, change] of unnumbered.entries()) change.record[name] = values[index]
}

async function fillSet(write: Write, { table, changes }: ChangeSet): Promise<void> {
  const created = changes.filter((change) => change.operation === 'create')
  for (const change of created) tieToParent(change)
  for (const column of table.columns.values()) {
    if (column.field.series) await numberRows(write, { table, changes: created }, column)
  }
  await fetchValues(write, { table, changes })
}

/**
 * Series and `fetchFrom` go from the top down, since a row may copy from its parent. Formulas go
 * from the bottom up, so that totals see their rows.
 */
export async function computeChanges(write: Write, roots: readonly Change[]): Promise<void> {
  const sets = changeSetsOf(roots)
  const setsToFill = sets
    .map(({ table, changes }) => ({ table, changes: changes.filter(needsComputing) }))
    .filter(({ changes }) => changes.length > 0)
  for (const set of setsToFill) await fillSet(write, set)

  const slices = new TimeSlices()
  for (const { table, changes } of sets.toReversed()) {
    if (table.doctype.computeOrder.length === 0) continue
    for (const change of changes) {
      if (slices.isUsedUp) await slices.pause()
      if (!needsComputing(change)) continue
      const errors = computeFormulas(change, write.session.tables.lookup)
      for (const [name, message] of Object.entries(errors)) addError(write, change, name, message)
    }
  }
}
