import { isObject, toList, type JsonObject } from '../../schema/json.ts'
import type { NamedAction } from '../../schema/machine.ts'
import { createTransactionApi } from '../api.ts'
import type { Table } from '../database/tables.ts'
import { addError, changedColumns, createChange, isDirty, joinPath, setsOf, type Change, type Write } from './change.ts'
import { backlinkValues, settleChildren } from './children.ts'
import { expandChanges } from './expand.ts'
import { actionHandlers, hooksOf, type DoctypeHooks, type HookContext } from './handlers.ts'
import { setValue } from './values.ts'

/** Whether a hook could run for this table or for one below it. */
export function hasHooks(table: Table, seen = new Set<Table>()): boolean {
  if (seen.has(table)) return false
  seen.add(table)
  return hooksOf(table).length > 0 || [...table.relations.values()].some(relation => relation.owned && hasHooks(relation.table, seen))
}

function contextOf(write: Write, { table, record, before, operation }: Change): HookContext {
  return { pgClient: write.db, stonecrop: createTransactionApi(write), user: write.session.user, doctype: table.doctype, action: write.action, record, previous: before, operation }
}

/** The changes that write something, parents first. A named action counts for its record even if no value changes. */
function changesWithHook(roots: readonly Change[], name: keyof DoctypeHooks, isNamedAction: boolean): [Change, DoctypeHooks][] {
  return setsOf(roots).flatMap((changes) => {
    const hooks = hooksOf(changes[0]!.table).filter(each => each[name])
    return hooks.length === 0 ? [] : changes.filter(change => (isNamedAction && !change.parent) || isDirty(change)).flatMap(change => hooks.map((each): [Change, DoctypeHooks] => [change, each]))
  })
}

/** Returns whether any ran. */
export async function runHooks(write: Write, roots: readonly Change[], name: 'beforeWrite' | 'afterWrite', isNamedAction: boolean): Promise<boolean> {
  const pending = changesWithHook(roots, name, isNamedAction)
  for (const [change, hooks] of pending) await hooks[name]!(contextOf(write, change))
  return pending.length > 0
}

export function queueAfterCommit(write: Write, roots: readonly Change[], isNamedAction: boolean): void {
  for (const [change, hooks] of changesWithHook(roots, 'afterCommit', isNamedAction)) {
    const { pgClient: _pgClient, stonecrop: _stonecrop, ...context } = contextOf(write, change)
    write.transaction.afterCommit.push(() => hooks.afterCommit!(context))
  }
}

export async function runHandler(write: Write, change: Change, action: NamedAction, args: unknown): Promise<unknown> {
  const handler = actionHandlers.get(action.handler!)
  if (!handler) throw new Error(`The action ${action.name} of ${change.table.name} names the handler "${action.handler}", which is not registered.`)
  const { operation: _operation, ...context } = contextOf(write, change)
  return handler(args, { ...context, args: action.args ?? {} })
}

function adoptList(change: Change): void {
  for (const [relation, children] of change.children) {
    const byRecord = new Map(children.map(child => [child.record, child]))
    const rows = toList(change.record[relation.name] ?? undefined).filter(isObject)
    const create = (row: JsonObject): Change => {
      const isLink = (name: string): boolean => !relation.table.columns.has(name)
      const [data, values] = [isLink, (name: string) => !isLink(name)].map(wanted => Object.fromEntries(Object.entries(row).filter(([name]) => wanted(name))))
      // As fixed values, since the app's own code may set what a caller may not.
      return createChange(relation.table, 'create', { data: data!, path: '', fixed: { ...values, ...backlinkValues(relation, change.record) } }, undefined, { change, relation })
    }
    const kept = rows.map(row => byRecord.get(row) ?? create(row))
    const staying = new Set(kept)
    const removed = children.filter(child => !staying.has(child) && child.before)
    if (removed.length === 0 && kept.length === children.length && kept.every((child, index) => child === children[index])) continue
    for (const child of removed.filter(({ fixed }) => !Object.values(fixed ?? {}).includes(null))) setsOf([child]).flat().forEach(gone => gone.operation = 'delete')
    change.data = { [relation.name]: rows, ...change.data }
    settleChildren(change, relation, kept, removed)
  }
}

/** Takes in what a hook or a handler did to the records: values that it set, and rows that it added, removed or moved. */
export async function adoptEdits(write: Write, roots: readonly Change[]): Promise<void> {
  const staying = (): Change[] => setsOf(roots).flat().filter(change => change.operation !== 'delete')
  staying().forEach(adoptList)
  await expandChanges({ ...write, isTrusted: true }, roots, true)
  for (const change of staying()) {
    for (const column of changedColumns(change)) {
      const { fieldname, label } = column.field
      if (change.before && change.table.key.includes(column) && !change.parent?.relation.to.includes(column)) addError(write, joinPath(change.path, fieldname), `${label} is the key of the record, and cannot change.`)
      setValue(write, change, column, change.record[fieldname])
    }
  }
}
