import { joinRecordId } from '../../../schema/record.ts'
import { ownerKeyOf } from '../../database/rows.ts'
import type { Table } from '../../database/tables.ts'
import { isDirty, changesByLevel, type Change } from '../changes/change.ts'

/** The records that own a changed row but were not part of its save, with the changes that each must answer. */
export function findAbsentOwners(
  roots: readonly Change[],
): Map<Table, Map<string, Change['carried']>> {
  const owners = new Map<Table, Map<string, Change['carried']>>()
  for (const change of changesByLevel(roots).flat()) {
    for (const { table, relation } of change.table.owners) {
      const keys = [
        ownerKeyOf(relation, change.before),
        change.operation === 'delete' ? undefined : ownerKeyOf(relation, change.record),
      ]
      const present =
        change.parent?.relation === relation ? change.parent.change.record._id : undefined
      const ids = new Set(
        keys.flatMap((key) => (key ? [joinRecordId(key)] : [])).filter((id) => id !== present),
      )
      if (ids.size === 0 || !isDirty(change)) continue
      const byId = owners.get(table) ?? owners.set(table, new Map()).get(table)!
      for (const id of ids) (byId.get(id) ?? byId.set(id, []).get(id)!).push({ relation, change })
    }
  }
  return owners
}
