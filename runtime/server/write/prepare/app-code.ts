import { isObject, toList, type JsonObject } from '../../../schema/json.ts'
import type { NamedAction } from '../../../schema/machine.ts'
import type { Table } from '../../database/tables.ts'
import { restoreLockTimeout } from '../../database/transaction.ts'
import { enforceLimit } from '../../limits.ts'
import type { DoctypeHooks, HookContext } from '../../registry/handlers.ts'
import type { Registry } from '../../registry/registry.ts'
import {
  changedColumns,
  createChange,
  isDirty,
  changesByLevel,
  type Change,
} from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { markAsAppError } from '../changes/disclosure.ts'
import { addError } from '../changes/findings.ts'
import { backlinkValues, settleChildren } from './children.ts'
import { expandChanges } from './expand.ts'
import { setValue } from './values.ts'

/** Whether a hook could run for this table or for one below it. */
export function hasHooks(registry: Registry, table: Table, seen = new Set<Table>()): boolean {
  if (seen.has(table)) return false
  seen.add(table)
  return (
    registry.hooksOf(table).length > 0 ||
    [...table.relations.values()].some(
      (relation) => relation.owned && hasHooks(registry, relation.table, seen),
    )
  )
}

function contextOf(write: Write, { table, record, before, operation }: Change): HookContext {
  return {
    pgClient: write.db,
    stonecrop: write.openApi(write),
    user: write.session.user,
    doctype: table.doctype,
    action: write.action,
    record,
    previous: before,
    operation,
  }
}

/** The changes that write something, parents first. A named action counts for its record even if no value changes. */
function changesWithHook(
  { session: { registry } }: Write,
  roots: readonly Change[],
  name: keyof DoctypeHooks,
  isNamedAction: boolean,
): [Change, DoctypeHooks][] {
  return changesByLevel(roots).flatMap((changes) => {
    const hooks = registry.hooksOf(changes[0]!.table).filter((each) => each[name])
    return hooks.length === 0
      ? []
      : changes
          .filter((change) => (isNamedAction && !change.parent) || isDirty(change))
          .flatMap((change) => hooks.map((each): [Change, DoctypeHooks] => [change, each]))
  })
}

async function callAppCode(write: Write, change: Change, call: () => unknown): Promise<unknown> {
  // The app's code may have effects that a rollback does not undo, so a wait must not repeat it.
  if (write.transaction.hasShortLockWait) {
    write.transaction.hasShortLockWait = false
    await restoreLockTimeout(write.db)
  }
  try {
    return await call()
  } catch (error) {
    throw markAsAppError(error, change)
  }
}

/**
 * Runs `beforeWrite` for the topmost rows that have not met it, and returns whether there were any.
 * Those below wait for the next call, since these hooks may add, change or remove them.
 */
export async function runNextBeforeWrite(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): Promise<boolean> {
  const pending = changesWithHook(write, roots, 'beforeWrite', isNamedAction).filter(
    ([change]) => !change.hasMetHooks,
  )
  const topDepth = pending[0] ? depthOf(pending[0][0]) : 0
  for (const [change, hooks] of pending.filter(([each]) => depthOf(each) === topDepth)) {
    change.hasMetHooks = true
    await callAppCode(write, change, () => hooks.beforeWrite!(contextOf(write, change)))
  }
  return pending.length > 0
}

export async function runAfterWrite(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): Promise<void> {
  for (const [change, hooks] of changesWithHook(write, roots, 'afterWrite', isNamedAction)) {
    await callAppCode(write, change, () => hooks.afterWrite!(contextOf(write, change)))
  }
}

export function queueAfterCommit(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): void {
  for (const [change, hooks] of changesWithHook(write, roots, 'afterCommit', isNamedAction)) {
    const { pgClient: _pgClient, stonecrop: _stonecrop, ...context } = contextOf(write, change)
    write.transaction.afterCommit.push(() => hooks.afterCommit!(context))
  }
}

export async function runHandler(
  write: Write,
  change: Change,
  action: NamedAction,
  args: unknown,
): Promise<unknown> {
  const handler = write.session.registry.actionHandlers.get(action.handler!)
  if (!handler)
    throw new Error(
      `The action ${action.name} of ${change.table.name} names the handler "${action.handler}", which is not registered.`,
    )
  const { operation: _operation, ...context } = contextOf(write, change)
  return callAppCode(write, change, () => handler(args, { ...context, args: action.args ?? {} }))
}

const depthOf = ({ parent }: Change): number => (parent ? depthOf(parent.change) + 1 : 0)

function adoptList(write: Write, change: Change): void {
  for (const [relation, children] of change.children) {
    const byRecord = new Map(children.map((child) => [child.record, child]))
    const rows = toList(change.record[relation.name] ?? undefined).filter(isObject)
    const create = (row: JsonObject): Change => {
      // A hook of a tree that adds a row below each row would never end.
      if (relation.table === change.table && !change.before)
        enforceLimit(
          write.session.limits,
          'linkDepth',
          depthOf(change) + 1,
          'The depth of child rows that hooks add',
        )
      const isLink = (name: string): boolean => !relation.table.columns.has(name)
      const [data, values] = [isLink, (name: string) => !isLink(name)].map((wanted) =>
        Object.fromEntries(Object.entries(row).filter(([name]) => wanted(name))),
      )
      // As fixed values, since the app's own code may set what a caller may not.
      return createChange(
        relation.table,
        'create',
        { data: data!, path: '', fixed: { ...values, ...backlinkValues(relation, change.record) } },
        undefined,
        { change, relation },
      )
    }
    const kept = rows.map((row) => byRecord.get(row) ?? create(row))
    const staying = new Set(kept)
    const removed = children.filter((child) => !staying.has(child) && child.before)
    if (
      removed.length === 0 &&
      kept.length === children.length &&
      kept.every((child, index) => child === children[index])
    )
      continue
    for (const child of removed.filter(({ isDetached }) => !isDetached))
      changesByLevel([child])
        .flat()
        .forEach((gone) => (gone.operation = 'delete'))
    change.data = { [relation.name]: rows, ...change.data }
    settleChildren(change, relation, kept, removed)
  }
}

/** Takes in what a hook or a handler did to the records: values that it set, and rows that it added, removed or moved. */
export async function adoptEdits(write: Write, roots: readonly Change[]): Promise<void> {
  const staying = (): Change[] =>
    changesByLevel(roots)
      .flat()
      .filter((change) => change.operation !== 'delete')
  for (const change of staying()) adoptList(write, change)
  await expandChanges({ ...write, isTrusted: true }, roots, true)
  for (const change of staying()) {
    for (const column of changedColumns(change)) {
      const { fieldname, label } = column.field
      if (
        change.before &&
        change.table.key.includes(column) &&
        !change.parent?.relation.to.includes(column)
      )
        addError(
          write,
          change,
          fieldname,
          `${label} is the key of the record, and cannot change.`,
          { quotes: [] },
        )
      setValue(write, change, column, change.record[fieldname])
    }
  }
}
