/** The rules that could allow a change, and the test of which of them hold for its row. */
import type { StonecropError } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { testRows } from '../../access/matches.ts'
import { READ, type Rule } from '../../access/rule.ts'
import { refusal } from '../../access/user.ts'
import type { Condition } from '../../conditions/sql-writer.ts'
import { columnListsOf } from '../../database/rows.ts'
import type { Table } from '../../database/tables.ts'
import type { Change, Grant } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { errorAt } from '../changes/disclosure.ts'

/** The rights that a save or a delete needs. Any other right is the name of an action. */
export const WRITE_RIGHTS = ['create', 'update', 'delete']

export interface Candidates extends Omit<Grant, 'access' | 'edited'> {
  change: Change
}

/** @param parentRules those that hold for the row's parent, from which a child row gets its own */
export function candidatesOf(
  { session: { access } }: Write,
  change: Change,
  right: string,
  parentRules: Pick<Grant, 'reading' | 'editing'> | undefined = change.parent?.change.grant,
): Candidates {
  const { table, parent } = change

  function rulesOf(wanted: string, inherited: Rule[] = []): Rule[] {
    if (!parent) return access.rulesOf(table, wanted)
    return access.inherit(inherited, parent.change.table, parent.relation.name, wanted)
  }

  const acting = rulesOf(right, parentRules?.editing)
  const reading = rulesOf(READ, parentRules?.reading)
  const editing = WRITE_RIGHTS.includes(right) ? acting : rulesOf('update')
  return { change, right, acting, reading, editing }
}

/**
 * A child's rules come from those that hold for its parent, so only their own part is left to test.
 */
function conditionOf({ parent }: Change, rule: Rule): Condition {
  return parent ? rule.own : rule.condition
}

/**
 * Tests the rules on the rows as they are stored now, in one statement, and keeps those that hold.
 *
 * @param overrides for each row, values to test in place of the stored ones
 */
export async function keepHolding(
  { db, session }: Write,
  table: Table,
  candidates: readonly Candidates[],
  overrides?: JsonObject[],
): Promise<Candidates[]> {
  if (candidates.length === 0) return []
  const conditions = candidates.flatMap(({ change, reading, acting, editing }) =>
    [...reading, ...acting, ...editing].map((rule) => conditionOf(change, rule)),
  )
  const records = candidates.map(({ change }) => change.record)
  const keys = columnListsOf(table.key, records)
  const holds = await testRows(db, session, table, keys, conditions, overrides)

  return candidates.map(({ change, right, reading, acting, editing }, index) => {
    const isHolding = (rule: Rule): boolean => holds(conditionOf(change, rule), index)
    return {
      change,
      right,
      reading: reading.filter(isHolding),
      acting: acting.filter(isHolding),
      editing: editing.filter(isHolding),
    }
  })
}

/** @param what completes "You may not …" */
export function refuseRow({ session }: Write, { path }: Change, what: string): StonecropError {
  const { code, message } = refusal(session.user, what)
  return errorAt(path, code, message)
}
