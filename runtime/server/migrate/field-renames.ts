/**
 * History holds values under the names that their fields had at the time. The ledger notes when
 * each field was renamed, so that access rules can follow a field into its history.
 */
import { toList } from '../../schema/json.ts'
import type { LedgerRename, NameChange } from '../database/ledger.ts'
import type { TablePair } from './plan-types.ts'

/**
 * Finds the columns that pass to another field, or lose their field for good. A removed field whose
 * column stays as it is does not count, because it may come back.
 */
function findColumnRenames(table: TablePair): NameChange[] {
  const changes: NameChange[] = []
  for (const { field, recorded } of table.columns) {
    if (recorded) changes.push([recorded.field, field.fieldname])
  }
  for (const orphan of table.orphanedColumns) {
    const old = table.recorded?.columns.find(({ name }) => name === orphan.live.name)?.field
    const present = orphan.isDropped ? null : orphan.recorded.field
    if (old === undefined || old === present) continue
    // The values of a column that has a successor are copied there, so its history follows them.
    changes.push([old, orphan.successor?.field.fieldname ?? present])
  }
  return changes.filter(([old, present]) => old !== present)
}

function changesTo(fieldname: string, formerNames: readonly string[]): NameChange[] {
  return formerNames.filter((name) => name !== fieldname).map((name) => [name, fieldname])
}

/**
 * The renames that the ledger holds for a table, followed by those that this migration makes.
 *
 * @param now the time by the database's clock, which is the one that history uses
 */
export function planFieldRenames(table: TablePair, now: string): LedgerRename[] {
  const { recorded, doctype, columns } = table
  const renames = [...(recorded?.renames ?? [])]
  const dated = findColumnRenames(table)
  const known = [...renames.flatMap(({ names }) => names), ...dated]
  const isNew = ([old, present]: NameChange): boolean =>
    !known.some(([knownOld, knownPresent]) => knownOld === old && knownPresent === present)

  // The field of a child table has no column here, so only the file tells of its rename.
  const declaredWithoutColumn = doctype.fields
    .filter((field) => !field.column)
    .flatMap((field) => changesTo(field.fieldname, toList(field.renamedFrom)))

  const hasUntrackedPast = table.live !== undefined && recorded?.renames === undefined
  if (hasUntrackedPast) {
    // These were made by an earlier release, or while the table was not ours. All that we know is
    // that they happened before now.
    const declaredWithColumn = columns.flatMap(({ field, formerNames }) =>
      changesTo(field.fieldname, formerNames),
    )
    const undated = [...declaredWithColumn, ...declaredWithoutColumn].filter(isNew)
    if (undated.length > 0) renames.push({ at: now, names: undated, isUndated: true })
  } else {
    dated.push(...declaredWithoutColumn.filter(isNew))
  }

  if (dated.length > 0) renames.push({ at: now, names: dated })
  return renames
}
