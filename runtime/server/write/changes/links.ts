import { toList, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { columnListsOf } from '../../database/rows.ts'
import type { Column, Relation } from '../../database/tables.ts'
import { itemToSqlText } from '../../database/values.ts'
import { changedColumns, type Change } from './change.ts'

/** The keys that the changes put into a link, each as text for Postgres. */
export function newKeysOf(
  changes: readonly Change[],
  { from }: Relation,
): { change: Change; key: string[] }[] {
  const { field, type } = from[0]!
  const itemsOf = (row: JsonObject | undefined): string[] =>
    toList(row?.[field.fieldname] ?? undefined).map((item) => itemToSqlText(field, type, item))
  return changes
    .filter((change) => changedColumns(change).some((changed) => from.includes(changed)))
    .flatMap((change) => {
      const stored = new Set(
        field.multiple && !change.blindFields?.has(field.fieldname) ? itemsOf(change.before) : [],
      )
      const keys = field.multiple
        ? itemsOf(change.record)
            .filter((item) => !stored.has(item))
            .map((item) => [item])
        : [columnListsOf(from, [change.record]).map(([part]) => part ?? null)]
      return keys
        .filter((key): key is string[] => !key.includes(null as never))
        .map((key) => ({ change, key }))
    })
}

export function missingTargetMessage(column: Column, target: string, value: unknown): string {
  return `${column.field.label} must name an existing ${target}, and ${show(value)} does not.`
}
