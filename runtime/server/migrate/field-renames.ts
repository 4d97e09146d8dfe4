/** History holds values under the names that their fields had then. The ledger notes when each name changed hands, so that rules follow the field. */
import { toList } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import type { LedgerRename } from '../database/ledger.ts'
import type { TablePair } from './plan-types.ts'

type Names = [old: string, present: string | null][]

/** The columns that pass to another field, or lose theirs for good. A removed field whose column stays may come back as it was. */
function findColumnRenames({ columns, spares, recorded }: TablePair): Names {
  const renamed = columns.flatMap(({ field, recorded: column }): Names =>
    column && column.field !== field.fieldname ? [[column.field, field.fieldname]] : [],
  )
  const displaced = spares.flatMap((spare): Names => {
    const old = recorded?.columns.find(({ name }) => name === spare.live.name)?.field
    const present = spare.isDropped ? null : spare.recorded.field
    // The values of a column that has a successor go there too.
    return old === undefined || old === present
      ? []
      : [[old, spare.successor?.field.fieldname ?? present]]
  })
  return [...renamed, ...displaced].filter(([old, present]) => old !== present)
}

const formerNamesOf = ({ fieldname, renamedFrom }: Field): Names =>
  toList(renamedFrom)
    .filter((name) => name !== fieldname)
    .map((name) => [name, fieldname])

/**
 * The renames that the ledger holds for a table, with those that this migration makes.
 *
 * @param now by the database's clock, which is the one that history uses
 */
export function planFieldRenames(table: TablePair, now: string): LedgerRename[] {
  const { recorded, doctype, columns } = table
  const earlier = recorded?.renames ?? []
  const made = findColumnRenames(table)
  const noted = [...earlier.flatMap(({ names }) => names), ...made]
  const isNew = ([old, present]: Names[number]): boolean =>
    !noted.some(([from, to]) => from === old && to === present)

  // A child table has no column here, so only the file tells of its rename.
  const ofLists = doctype.fields.filter((field) => !field.column).flatMap(formerNamesOf)
  const ofColumns = columns.flatMap(({ field, from }) =>
    formerNamesOf({ ...field, renamedFrom: from }),
  )
  // What an earlier release renamed, or what was renamed while the table was not ours, happened at some time before now.
  const isFirstLook = recorded?.renames === undefined && table.live !== undefined
  const undated = isFirstLook ? [...ofColumns, ...ofLists].filter(isNew) : []
  const dated = [...made, ...(isFirstLook ? [] : ofLists.filter(isNew))]

  return [
    ...earlier,
    ...(undated.length > 0 ? [{ at: now, names: undated, isUndated: true }] : []),
    ...(dated.length > 0 ? [{ at: now, names: dated }] : []),
  ]
}
