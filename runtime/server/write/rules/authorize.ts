/**
 * Access rules before a write: which rows the caller may change. A change that is allowed gets a
 * `Grant`.
 */
import type { StonecropError } from '../../../schema/errors.ts'
import { own } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { covers } from '../../access/rule.ts'
import type { Table } from '../../database/tables.ts'
import { TimeSlices } from '../../time-slices.ts'
import {
  changesAnyOf,
  childrenOf,
  isListEdited,
  isStaying,
  type Change,
  type Grant,
} from '../changes/change.ts'
import { isBoundByRules, type Write } from '../changes/context.ts'
import { idOfRow, notFoundError } from '../changes/row-requests.ts'
import type { ChangeSet } from '../changes/tree.ts'
import { admitValues } from './authorize-values.ts'
import {
  candidatesOf,
  keepHolding,
  refuseRow,
  WRITE_RIGHTS,
  type Candidates,
} from './candidates.ts'

/**
 * A child row that the caller may only read can still be sent back unchanged. Its values are judged
 * next.
 */
function isAllowed({ change, right, acting, reading }: Candidates): boolean {
  const mayBeUnchanged = change.parent !== undefined && right === 'update' && reading.length > 0
  return acting.length > 0 || mayBeUnchanged
}

/** A record that the caller may not read does not exist for them. */
function refusalOf(write: Write, { change, right, reading }: Candidates): StonecropError {
  const { table, before, parent } = change
  if (before && !parent && reading.length === 0) {
    return notFoundError(table, change.askedId ?? idOfRow(table, change.data, change.path))
  }
  const verb = WRITE_RIGHTS.includes(right) ? right : `run ${show(right)} on`
  return refuseRow(write, change, `${verb} this ${table.doctype.label}`)
}

async function admit(write: Write, table: Table, candidates: readonly Candidates[]): Promise<void> {
  // A new row cannot be tested until it is written. `confirmGrants` does that.
  const ofStoredRows = candidates.filter(({ change }) => change.before)
  const tested = await keepHolding(write, table, ofStoredRows)
  const testedByChange = new Map(tested.map((rules) => [rules.change, rules]))

  const slices = new TimeSlices()
  for (const untested of candidates) {
    if (slices.isUsedUp) await slices.pause()
    const rules = testedByChange.get(untested.change) ?? untested
    if (!isAllowed(rules)) throw refusalOf(write, rules)
    const { change, right, reading, acting, editing } = rules
    const edited = admitValues(write, change, rules)
    change.grant = { access: write.session.access, right, reading, acting, editing, edited }
  }
}

/**
 * @param roots of one table
 * @param action the name of the workflow's action, unless it is a save or a delete
 */
export async function admitRoots(
  write: Write,
  roots: readonly Change[],
  action?: string,
): Promise<void> {
  const [first] = roots
  if (!first || !isBoundByRules(write)) return
  const candidates = roots.map((root) => candidatesOf(write, root, action ?? root.operation))
  await admit(write, first.table, candidates)
}

/**
 * The right that a child row needs, or undefined if the caller does not touch it. As far as rights
 * go, a row that moves to a parent is created there, and one that leaves it is deleted.
 */
function rightOfChild(change: Change): string | undefined {
  const { parent, operation, data, base, isDetached } = change
  if (!parent?.change.grant || !isStaying(parent.change)) return undefined
  if (operation !== 'update') return operation
  if (isDetached) return 'delete'
  if (changesAnyOf(change, parent.relation.to)) return 'create'
  return base || Object.keys(data).length > 0 ? 'update' : undefined
}

/** It must run before the rows' data is applied. */
export async function admitChildren(write: Write, { table, changes }: ChangeSet): Promise<void> {
  if (!isBoundByRules(write)) return
  const candidates: Candidates[] = []
  for (const change of changes) {
    const right = rightOfChild(change)
    if (right) candidates.push(candidatesOf(write, change, right))
  }
  await admit(write, table, candidates)
}

function admitListsOfRow(write: Write, change: Change, grant: Grant): void {
  const { table, data, carried } = change
  for (const relation of table.relations.values()) {
    const { name, label, owned } = relation
    const isSent = own(data, name) !== undefined || carried.length > 0
    if (!owned || !isSent || !isListEdited(change, relation)) continue
    if (!covers(grant.editing, name)) {
      throw refuseRow(write, change, `change ${label} of this ${table.doctype.label}`)
    }
    grant.edited.push(name)
  }
}

/**
 * Whether a child table was edited is known only once its rows are loaded, since an array may
 * repeat what is stored.
 */
export function admitLists(write: Write, changes: readonly Change[]): void {
  if (!isBoundByRules(write)) return
  for (const change of changes) {
    if (!change.grant || !isStaying(change)) continue
    admitListsOfRow(write, change, change.grant)
    admitLists(write, childrenOf(change))
  }
}
