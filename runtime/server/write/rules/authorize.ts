/** Access rules in the write pipeline: on the stored rows before a write, and again on what it leaves. */
import type { StonecropError } from '../../../schema/errors.ts'
import { isSameJson, own, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { testRows } from '../../access/matches.ts'
import { covers, READ, RECORD_RIGHTS, type Rule } from '../../access/rule.ts'
import { ALWAYS } from '../../conditions/sql-writer.ts'
import { columnListsOf } from '../../database/rows.ts'
import type { Relation } from '../../database/tables.ts'
import { toSqlText } from '../../database/values.ts'
import { TimeSlices } from '../../time-slices.ts'
import {
  changedColumns,
  changesByLevel,
  childrenOf,
  groupByTable,
  isListEdited,
  type Change,
  type Grant,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { idOfRow, notFoundError } from '../changes/row-requests.ts'
import { admitValues, refuseRow } from './authorize-values.ts'

type Candidates = Omit<Grant, 'access' | 'edited'>

export const isBoundByRules = ({ session, isTrusted }: Write): boolean =>
  !session.access.isUnrestricted && !isTrusted

/** A child's rules come from those that hold for its parent, so only their own part is left to test. */
async function keepHolding(
  write: Write,
  changes: readonly Change[],
  candidates: readonly Candidates[],
  overrides?: JsonObject[],
): Promise<Candidates[]> {
  const { table, parent } = changes[0]!
  const conditionOf = (rule: Rule): Rule['own'] => (parent ? rule.own : rule.condition)
  const asked = candidates.flatMap(({ reading, acting, editing }) =>
    [...reading, ...acting, ...editing].map(conditionOf),
  )
  const holds = await testRows(
    write.db,
    write.session,
    table,
    columnListsOf(
      table.key,
      changes.map((change) => change.record),
    ),
    asked,
    overrides,
  )
  return candidates.map(({ right, reading, acting, editing }, index) => {
    const keep = (rules: Rule[]): Rule[] => rules.filter((rule) => holds(conditionOf(rule), index))
    return { right, reading: keep(reading), acting: keep(acting), editing: keep(editing) }
  })
}

function candidatesOf(
  { session: { access } }: Write,
  { table, parent }: Change,
  right: string,
  above = parent?.change.grant as Candidates | undefined,
): Candidates {
  const rulesOf = (name: string, inherited: Rule[] = []): Rule[] =>
    parent
      ? access.inherit(inherited, parent.change.table, parent.relation.name, name)
      : access.rulesOf(table, name)
  const acting = rulesOf(right, above?.editing)
  return {
    right,
    acting,
    reading: rulesOf(READ, above?.reading),
    editing: ['create', 'update', 'delete'].includes(right) ? acting : rulesOf('update'),
  }
}

function refuse(write: Write, change: Change, right: string): StonecropError {
  const verb = ['create', 'update', 'delete'].includes(right) ? right : `run ${show(right)} on`
  return refuseRow(write, change, `${verb} this ${change.table.doctype.label}`)
}

async function admit(
  write: Write,
  changes: readonly Change[],
  rightOf: (change: Change) => string,
): Promise<void> {
  const all = new Map(
    changes.map((change) => [change, candidatesOf(write, change, rightOf(change))]),
  )
  const stored = changes.filter((change) => change.before)
  // A new row cannot be tested until it is written.
  const held =
    stored.length > 0
      ? await keepHolding(
          write,
          stored,
          stored.map((change) => all.get(change)!),
        )
      : []
  stored.forEach((change, index) => all.set(change, held[index]!))

  const slices = new TimeSlices()
  for (const [change, candidates] of all) {
    if (slices.isUsedUp) await slices.pause()
    const { table, before, parent } = change
    const mayBeUnchanged = parent && candidates.right === 'update' && candidates.reading.length > 0
    if (candidates.acting.length === 0 && !mayBeUnchanged) {
      throw before && !parent && candidates.reading.length === 0
        ? notFoundError(table, change.askedId ?? idOfRow(table, change.data, change.path))
        : refuse(write, change, candidates.right)
    }
    change.grant = {
      ...candidates,
      access: write.session.access,
      edited: admitValues(write, change, candidates),
    }
  }
}

/** @param action the name of the workflow's action, unless it is a save or a delete */
export async function admitRoots(
  write: Write,
  roots: readonly Change[],
  action?: string,
): Promise<void> {
  if (isBoundByRules(write) && roots.length > 0)
    await admit(write, roots, (change) => action ?? change.operation)
}

/** The rights that the caller has on one stored row. With none, it does not exist for them. */
export type RowRights = (right: string) => boolean

const ROW_RIGHTS = [READ, 'update', 'delete']

/**
 * The caller's rights on rows that are linked to records which they write.
 *
 * @param lists the stored rows of `relation`, for each of the owners
 */
export async function findRowRights(
  write: Write,
  owners: readonly Change[],
  relation: Relation,
  lists: readonly (readonly JsonObject[])[],
): Promise<RowRights[][]> {
  const { access } = write.session
  const { table, name, owned } = relation
  const conditionsOf = (owner: Change, right: string): Rule['own'][] => {
    if (!owned) return access.rulesOf(table, right).map((rule) => rule.condition)
    const inherited = right === READ ? owner.grant?.reading : owner.grant?.editing
    return access.inherit(inherited ?? [], owner.table, name, right).map((rule) => rule.own)
  }
  const conditions = owners.map(
    (owner) => new Map(ROW_RIGHTS.map((right) => [right, conditionsOf(owner, right)])),
  )
  // Where every row is readable, as it nearly always is, nothing needs a test here.
  const mayBeHidden = conditions.filter((byRight) => !byRight.get(READ)?.includes(ALWAYS))
  const asked = mayBeHidden.flatMap((byRight) => [...byRight.values()].flat())
  const holds = await testRows(
    write.db,
    write.session,
    table,
    columnListsOf(table.key, lists.flat()),
    asked,
  )
  let rowCount = 0
  return lists.map((rows, owner) =>
    rows.map(() => {
      const index = rowCount++
      return (right) =>
        conditions[owner]?.get(right)?.some((condition) => holds(condition, index)) ?? false
    }),
  )
}

/** A row that moves to a parent is created there, as far as rights go, and one that leaves it is deleted. */
function rightOfChild(change: Change): string | undefined {
  const { parent, operation, data, base, isDetached } = change
  if (!parent?.change.grant || parent.change.operation === 'delete') return undefined
  if (operation !== 'update') return operation
  if (isDetached) return 'delete'
  if (changedColumns(change).some((column) => parent.relation.to.includes(column))) return 'create'
  return base || Object.keys(data).length > 0 ? 'update' : undefined
}

/** @param changes of one table, before their data is applied */
export async function admitChildren(write: Write, changes: readonly Change[]): Promise<void> {
  const touched = isBoundByRules(write) ? changes.filter(rightOfChild) : []
  if (touched.length > 0) await admit(write, touched, (change) => rightOfChild(change)!)
}

/** Whether a child table was edited is known only once its rows are loaded, since an array may repeat what is stored. */
export function admitLists(write: Write, changes: readonly Change[]): void {
  for (const change of changes.filter(({ grant, operation }) => grant && operation !== 'delete')) {
    const isSent = (name: string): boolean =>
      own(change.data, name) !== undefined || change.carried.length > 0
    const lists = [...change.table.relations.values()].filter(
      (relation) => relation.owned && isSent(relation.name) && isListEdited(change, relation),
    )
    for (const { name, label } of lists) {
      if (!covers(change.grant!.editing, name))
        throw refuseRow(write, change, `change ${label} of this ${change.table.doctype.label}`)
      change.grant!.edited.push(name)
    }
    admitLists(write, childrenOf(change))
  }
}

/** What the action and its handler changed, as it was before they did: text for PostgreSQL, by column. */
function undoAction({ table, record, beforeAction }: Change): JsonObject {
  const columns = beforeAction ? [...table.columns.values()] : []
  const changed = columns.filter(
    ({ field: { fieldname } }) => !isSameJson(own(beforeAction, fieldname), own(record, fieldname)),
  )
  return Object.fromEntries(
    changed.map(({ name, field, type }) => [
      name,
      toSqlText(field, type, own(beforeAction, field.fieldname)),
    ]),
  )
}

/**
 * The rules that hold for the rows as they are written. The edits that an action carries are judged as a save just before it
 * would be, since the action's own change of state may end the right to update.
 */
async function findStillHolding(
  write: Write,
  changes: readonly Change[],
  above: ReadonlyMap<Change, Candidates>,
): Promise<Candidates[]> {
  const candidates = changes.map((change) => ({
    ...candidatesOf(
      write,
      change,
      change.grant!.right,
      change.parent && above.get(change.parent.change),
    ),
    reading: [],
  }))
  const held = await keepHolding(write, changes, candidates)
  const carriesEdits = ({ grant, beforeAction }: Change): boolean =>
    beforeAction !== undefined && !RECORD_RIGHTS.includes(grant!.right) && grant!.edited.length > 0
  if (!changes.some(carriesEdits)) return held
  const asSaved = await keepHolding(
    write,
    changes,
    candidates.map((each) => ({ ...each, acting: [] })),
    changes.map(undoAction),
  )
  return held.map((each, index) => ({ ...each, editing: asSaved[index]!.editing }))
}

/** A rule's `where` must hold after the write too, so that nobody makes or moves a record beyond their own reach. */
export async function confirmGrants(
  write: Write,
  level: readonly Change[],
  above = new Map<Change, Candidates>(),
): Promise<void> {
  const granted = level.filter(({ grant }) => grant && grant.right !== 'delete')
  for (const changes of groupByTable(granted)) {
    for (const [index, held] of (await findStillHolding(write, changes, above)).entries()) {
      const change = changes[index]!
      const { right, edited } = change.grant!
      const isUntouched = change.parent && right === 'update' && edited.length === 0
      if (
        !isUntouched &&
        (held.acting.length === 0 || !edited.every((name) => covers(held.editing, name)))
      ) {
        throw refuseRow(write, change, `save this ${change.table.doctype.label} with these values`)
      }
      above.set(change, held)
    }
  }
  if (granted.length > 0) await confirmGrants(write, granted.flatMap(childrenOf), above)
}

/** A row that leaves its parent stays as a record of its own, which the caller must be allowed to hold. */
export async function confirmDetachedRows(write: Write, roots: readonly Change[]): Promise<void> {
  if (!isBoundByRules(write)) return
  const { db, session } = write
  const detached = changesByLevel(roots)
    .flat()
    .filter((change) => change.isDetached && change.grant)
  for (const changes of groupByTable(detached)) {
    const { table } = changes[0]!
    const conditions = session.access.rulesOf(table, 'update').map((rule) => rule.condition)
    const records = changes.map((change) => change.record)
    const holds = await testRows(db, session, table, columnListsOf(table.key, records), conditions)
    const refused = changes.find(
      (_, index) => !conditions.some((condition) => holds(condition, index)),
    )
    if (refused) throw refuseRow(write, refused, `leave this ${table.doctype.label} with no parent`)
  }
}
