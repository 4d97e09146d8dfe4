/**
 * Access rules after a write. A rule's `where` must still hold, so that nobody makes or moves a
 * record beyond their own reach.
 */
import { isSameJson, own, type JsonObject } from '../../../schema/json.ts'
import { testRows } from '../../access/matches.ts'
import { covers, RECORD_RIGHTS } from '../../access/rule.ts'
import { columnListsOf } from '../../database/rows.ts'
import { toSqlText } from '../../database/values.ts'
import { childrenOf, type Change, type Grant } from '../changes/change.ts'
import { isBoundByRules, type Write } from '../changes/context.ts'
import { allChangesOf, groupByTable, type ChangeSet } from '../changes/tree.ts'
import { candidatesOf, keepHolding, refuseRow, type Candidates } from './candidates.ts'

type GrantedChange = Change & { grant: Grant }

/** For each row that is confirmed, the rules that hold for it. Its children inherit from them. */
type ConfirmedRules = Map<Change, Candidates>

function needsConfirming(change: Change): change is GrantedChange {
  return change.grant !== undefined && change.grant.right !== 'delete'
}

function carriesEdits({ grant, beforeAction }: GrantedChange): boolean {
  const isNamedAction = !RECORD_RIGHTS.includes(grant.right)
  return isNamedAction && beforeAction !== undefined && grant.edited.length > 0
}

/**
 * The values that the action and its handler changed, as they were before: text for PostgreSQL, by
 * column.
 */
function valuesBeforeAction({ table, record, beforeAction }: Change): JsonObject {
  if (!beforeAction) return {}
  const entries: [string, string | null][] = []
  for (const { name, field, type } of table.columns.values()) {
    const earlier = own(beforeAction, field.fieldname)
    if (isSameJson(earlier, own(record, field.fieldname))) continue
    entries.push([name, toSqlText(field, type, earlier)])
  }
  return Object.fromEntries(entries)
}

/**
 * The rules that hold for the rows as they are written. The edits that an action carries are judged
 * as a save just before it would be, since its own change of state may end the right to update.
 */
async function findStillHolding(
  write: Write,
  { table, changes }: ChangeSet<GrantedChange>,
  confirmed: ConfirmedRules,
): Promise<Candidates[]> {
  const candidates = changes.map((change) => {
    const parentRules = change.parent && confirmed.get(change.parent.change)
    return { ...candidatesOf(write, change, change.grant.right, parentRules), reading: [] }
  })
  const holding = await keepHolding(write, table, candidates)
  if (!changes.some(carriesEdits)) return holding

  const forEditing = candidates.map((rules) => ({ ...rules, acting: [] }))
  const asSaved = await keepHolding(write, table, forEditing, changes.map(valuesBeforeAction))
  return holding.map((rules, index) => ({ ...rules, editing: asSaved[index]!.editing }))
}

function isStillAllowed({ grant, parent }: GrantedChange, holding: Candidates): boolean {
  const isUnchangedChild = parent && grant.right === 'update' && grant.edited.length === 0
  if (isUnchangedChild) return true
  return holding.acting.length > 0 && grant.edited.every((name) => covers(holding.editing, name))
}

async function confirmSet(
  write: Write,
  set: ChangeSet<GrantedChange>,
  confirmed: ConfirmedRules,
): Promise<void> {
  const holdingLists = await findStillHolding(write, set, confirmed)
  for (const [index, change] of set.changes.entries()) {
    const holding = holdingLists[index]!
    if (!isStillAllowed(change, holding)) {
      throw refuseRow(write, change, `save this ${set.table.doctype.label} with these values`)
    }
    confirmed.set(change, holding)
  }
}

/**
 * A row that leaves its parent stays as a record of its own, which the caller must be allowed to
 * hold.
 */
async function confirmDetached(write: Write, { table, changes }: ChangeSet): Promise<void> {
  const { db, session } = write
  const conditions = session.access.rulesOf(table, 'update').map((rule) => rule.condition)
  const records = changes.map((change) => change.record)
  const holds = await testRows(db, session, table, columnListsOf(table.key, records), conditions)
  for (const [index, change] of changes.entries()) {
    if (conditions.some((condition) => holds(condition, index))) continue
    throw refuseRow(write, change, `leave this ${table.doctype.label} with no parent`)
  }
}

export async function confirmGrants(write: Write, roots: readonly Change[]): Promise<void> {
  const confirmed: ConfirmedRules = new Map()
  let level = roots.filter(needsConfirming)
  while (level.length > 0) {
    for (const set of groupByTable(level)) await confirmSet(write, set, confirmed)
    level = level.flatMap(childrenOf).filter(needsConfirming)
  }

  if (!isBoundByRules(write)) return
  const detached = allChangesOf(roots).filter((change) => change.isDetached && change.grant)
  for (const set of groupByTable(detached)) await confirmDetached(write, set)
}
