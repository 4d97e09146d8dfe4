/** Access rules in the write pipeline: on the stored rows before a write, and again on what it leaves. */
import type { StonecropError } from '../../schema/errors.ts'
import { own } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import { testRows } from '../access/matches.ts'
import { covers, READ, type Rule } from '../access/rule.ts'
import { refusal } from '../access/user.ts'
import { admitValues } from './authorize-values.ts'
import { changedColumns, childrenOf, groupByTable, isListEdited, type Change, type Write } from './change.ts'
import { notFound } from './requests.ts'
import { listsOf } from './rows.ts'

/** The rules by which the caller makes a change. */
export interface Grant {
  right: string
  reading: Rule[]
  acting: Rule[]
  /** Those of `update` for an action, which may carry edits; otherwise the same as `acting`. */
  editing: Rule[]
  /** The fields and links that the caller changes. */
  edited: string[]
}

type Candidates = Omit<Grant, 'edited'>

export const isChecked = ({ session, isTrusted }: Write): boolean => !session.access.isUnrestricted && !isTrusted

/** A child's rules come from those that hold for its parent, so only their own part is left to test. */
async function keepHolding(write: Write, changes: readonly Change[], candidates: readonly Candidates[]): Promise<Candidates[]> {
  const { table, parent } = changes[0]!
  const conditionOf = (rule: Rule): Rule['own'] => parent ? rule.own : rule.condition
  const asked = candidates.flatMap(({ reading, acting, editing }) => [...reading, ...acting, ...editing].map(conditionOf))
  const holds = await testRows(write.db, write.session, table, listsOf(table.key, changes.map(change => change.record)), asked)
  return candidates.map(({ right, reading, acting, editing }, index) => {
    const keep = (rules: Rule[]): Rule[] => rules.filter(rule => holds(conditionOf(rule), index))
    return { right, reading: keep(reading), acting: keep(acting), editing: keep(editing) }
  })
}

function candidatesOf({ session: { access } }: Write, { table, parent }: Change, right: string, above = parent?.change.grant as Candidates | undefined): Candidates {
  const rulesOf = (name: string, inherited: Rule[] = []): Rule[] => parent ? access.inherit(inherited, parent.change.table, parent.relation.name, name) : access.rulesOf(table, name)
  const acting = rulesOf(right, above?.editing)
  return { right, acting, reading: rulesOf(READ, above?.reading), editing: ['create', 'update', 'delete'].includes(right) ? acting : rulesOf('update') }
}

function refuse({ session }: Write, { table }: Change, right: string): StonecropError {
  return refusal(session.user, `${['create', 'update', 'delete'].includes(right) ? right : `run ${show(right)} on`} this ${table.doctype.label}`)
}

async function admit(write: Write, changes: readonly Change[], rightOf: (change: Change) => string): Promise<void> {
  const all = new Map(changes.map(change => [change, candidatesOf(write, change, rightOf(change))]))
  const stored = changes.filter(change => change.before)
  // A new row cannot be tested until it is written.
  const held = stored.length > 0 ? await keepHolding(write, stored, stored.map(change => all.get(change)!)) : []
  stored.forEach((change, index) => all.set(change, held[index]!))

  for (const [change, candidates] of all) {
    const { table, before, parent } = change
    const mayBeUnchanged = parent && candidates.right === 'update' && candidates.reading.length > 0
    if (candidates.acting.length === 0 && !mayBeUnchanged) {
      throw before && !parent && candidates.reading.length === 0 ? notFound(table, change.askedId) : refuse(write, change, candidates.right)
    }
    change.grant = { ...candidates, edited: admitValues(write, change, candidates) }
  }
}

/** @param action the name of the workflow's action, unless it is a save or a delete */
export async function admitRoots(write: Write, roots: readonly Change[], action?: string): Promise<void> {
  if (isChecked(write)) await admit(write, roots, change => action ?? change.operation)
}

/** A row that moves to a parent is created there, as far as rights go, and one that leaves it is deleted. */
function rightOfChild(change: Change): string | undefined {
  const { parent, operation, data, base, fixed } = change
  if (!parent?.change.grant || parent.change.operation === 'delete') return undefined
  if (operation !== 'update') return operation
  if (Object.values(fixed ?? {}).includes(null)) return 'delete'
  if (changedColumns(change).some(column => parent.relation.to.includes(column))) return 'create'
  return base || Object.keys(data).length > 0 ? 'update' : undefined
}

/** @param changes of one table, before their data is applied */
export async function admitChildren(write: Write, changes: readonly Change[]): Promise<void> {
  const touched = isChecked(write) ? changes.filter(rightOfChild) : []
  if (touched.length > 0) await admit(write, touched, change => rightOfChild(change)!)
}

/** Whether a child table was edited is known only once its rows are loaded, since an array may repeat what is stored. */
export function admitLists(write: Write, changes: readonly Change[]): void {
  for (const change of changes.filter(({ grant, operation }) => grant && operation !== 'delete')) {
    const isSent = (name: string): boolean => own(change.data, name) !== undefined || change.carried.length > 0
    const lists = [...change.table.relations.values()].filter(relation => relation.owned && isSent(relation.name) && isListEdited(change, relation))
    for (const { name, label } of lists) {
      if (!covers(change.grant!.editing, name)) throw refusal(write.session.user, `change ${label} of this ${change.table.doctype.label}`)
      change.grant!.edited.push(name)
    }
    admitLists(write, childrenOf(change))
  }
}

/** A rule's `where` must hold after the write too, so that nobody makes or moves a record beyond their own reach. */
export async function confirmGrants(write: Write, level: readonly Change[], above = new Map<Change, Candidates>()): Promise<void> {
  const granted = level.filter(({ grant }) => grant && grant.right !== 'delete')
  for (const changes of groupByTable(granted)) {
    const candidates = changes.map(change => ({ ...candidatesOf(write, change, change.grant!.right, change.parent && above.get(change.parent.change)), reading: [] }))
    for (const [index, held] of (await keepHolding(write, changes, candidates)).entries()) {
      const change = changes[index]!
      const { right, edited } = change.grant!
      // An action's own rule counts for the edits that it carries: its change of state may end the right to update.
      const editing = [...new Set([...held.editing, ...held.acting])]
      const isUntouched = change.parent && right === 'update' && edited.length === 0
      if (!isUntouched && (held.acting.length === 0 || !edited.every(name => covers(editing, name)))) {
        throw refusal(write.session.user, `save this ${change.table.doctype.label} with these values`)
      }
      above.set(change, { ...held, editing })
    }
  }
  if (granted.length > 0) await confirmGrants(write, granted.flatMap(childrenOf), above)
}
