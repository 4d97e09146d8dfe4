import type { JsonObject } from '../../../schema/json.ts'
import type { Access } from '../../access/access.ts'
import { testRows } from '../../access/matches.ts'
import { READ } from '../../access/rule.ts'
import { ALWAYS, type Condition } from '../../conditions/sql-writer.ts'
import { columnListsOf } from '../../database/rows.ts'
import type { Relation } from '../../database/tables.ts'
import type { Change } from '../changes/change.ts'
import { isBoundByRules, type Write } from '../changes/context.ts'

/**
 * Whether the caller has a right on one stored row. A row on which they have none does not exist
 * for them.
 */
export type RowRights = (right: string) => boolean

const ROW_RIGHTS = [READ, 'update', 'delete']

/** The conditions of which one must hold for a row that is linked to `owner`. */
function conditionsOf(
  access: Access,
  owner: Change,
  relation: Relation,
  right: string,
): Condition[] {
  if (!relation.owned) return access.rulesOf(relation.table, right).map((rule) => rule.condition)
  const ownerRules = right === READ ? owner.grant?.reading : owner.grant?.editing
  return access.inherit(ownerRules ?? [], owner.table, relation.name, right).map((rule) => rule.own)
}

/**
 * The caller's rights on the rows that are linked to records which they write. Undefined if no
 * rules bind them.
 *
 * @param rowLists for each of the owners, its stored rows of `relation`
 */
export async function findRowRights(
  write: Write,
  owners: readonly Change[],
  relation: Relation,
  rowLists: readonly (readonly JsonObject[])[],
): Promise<RowRights[][] | undefined> {
  if (!isBoundByRules(write)) return undefined
  const { db, session } = write
  const { table } = relation
  const conditionsByOwner = owners.map(
    (owner) =>
      new Map(
        ROW_RIGHTS.map((right) => [right, conditionsOf(session.access, owner, relation, right)]),
      ),
  )

  // The other rights matter only for hidden rows. Nearly always there can be none, and so no test.
  const toTest = conditionsByOwner
    .filter((byRight) => !byRight.get(READ)?.includes(ALWAYS))
    .flatMap((byRight) => [...byRight.values()].flat())
  const keys = columnListsOf(table.key, rowLists.flat())
  const holds = await testRows(db, session, table, keys, toTest)

  const rightLists: RowRights[][] = []
  let rowsBefore = 0
  for (const [ownerIndex, rows] of rowLists.entries()) {
    const byRight = conditionsByOwner[ownerIndex]!
    const offset = rowsBefore
    const rightsAt = (rowIndex: number): RowRights => {
      const isHolding = (condition: Condition): boolean => holds(condition, offset + rowIndex)
      return (right) => byRight.get(right)?.some(isHolding) ?? false
    }
    rightLists.push(rows.map((_, rowIndex) => rightsAt(rowIndex)))
    rowsBefore += rows.length
  }
  return rightLists
}
