/** Runs `beforeWrite`, `afterWrite` and `afterCommit` for each row that an action writes. */
import type { Table } from '../../database/tables.ts'
import type { DoctypeHooks } from '../../registry/handlers.ts'
import type { Registry } from '../../registry/registry.ts'
import { isDirty, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { changeSetsOf, depthOf } from '../changes/tree.ts'
import { adoptEdits } from './adopt-edits.ts'
import { callAppCode, hookContextOf } from './app-code.ts'

/** One registration of hooks, for one row. */
interface HookCall {
  change: Change
  hooks: DoctypeHooks
}

/** Whether a hook could run for this table, or for a child table below it. */
export function hasHooks(registry: Registry, table: Table, seen = new Set<Table>()): boolean {
  if (seen.has(table)) return false
  seen.add(table)
  if (registry.hooksOf(table).length > 0) return true
  return [...table.relations.values()].some(
    (relation) => relation.owned && hasHooks(registry, relation.table, seen),
  )
}

/** Parents come first. A named action counts for its record even if no value changes. */
function findHookCalls(
  { session }: Write,
  roots: readonly Change[],
  name: keyof DoctypeHooks,
  isNamedAction: boolean,
): HookCall[] {
  const isWritten = (change: Change): boolean =>
    (isNamedAction && !change.parent) || isDirty(change)
  return changeSetsOf(roots).flatMap(({ table, changes }) => {
    const registered = session.registry.hooksOf(table).filter((hooks) => hooks[name])
    if (registered.length === 0) return []
    return changes
      .filter(isWritten)
      .flatMap((change) => registered.map((hooks) => ({ change, hooks })))
  })
}

/**
 * The calls for the topmost rows that have not met the hook. It may yet add, change or remove those
 * below.
 */
function findNextBeforeWriteCalls(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): HookCall[] {
  const calls = findHookCalls(write, roots, 'beforeWrite', isNamedAction)
  const pending = calls.filter(({ change }) => !change.hasMetHooks)
  const [first] = pending
  if (!first) return []
  const topDepth = depthOf(first.change)
  return pending.filter(({ change }) => depthOf(change) === topDepth)
}

/**
 * A hook may add rows, and change rows that had not changed. So this goes on, level by level, until
 * every row that will be written has met its own hooks, or something is invalid.
 */
export async function runBeforeWrite(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): Promise<void> {
  while (write.findings.size === 0) {
    const calls = findNextBeforeWriteCalls(write, roots, isNamedAction)
    if (calls.length === 0) return
    for (const { change, hooks } of calls) {
      change.hasMetHooks = true
      await callAppCode(write, change, () => hooks.beforeWrite?.(hookContextOf(write, change)))
    }
    await adoptEdits(write, roots)
  }
}

export async function runAfterWrite(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): Promise<void> {
  for (const { change, hooks } of findHookCalls(write, roots, 'afterWrite', isNamedAction)) {
    await callAppCode(write, change, () => hooks.afterWrite?.(hookContextOf(write, change)))
  }
}

export function queueAfterCommit(
  write: Write,
  roots: readonly Change[],
  isNamedAction: boolean,
): void {
  for (const { change, hooks } of findHookCalls(write, roots, 'afterCommit', isNamedAction)) {
    // The transaction will have ended, so the hook gets nothing that uses its connection.
    const { pgClient: _pgClient, stonecrop: _stonecrop, ...context } = hookContextOf(write, change)
    write.transaction.afterCommit.push(() => hooks.afterCommit?.(context))
  }
}
