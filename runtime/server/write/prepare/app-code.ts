/** How the app's handlers and hooks are called. */
import type { NamedAction } from '../../../schema/machine.ts'
import { restoreLockTimeout } from '../../database/transaction.ts'
import type { HookContext } from '../../registry/handlers.ts'
import type { Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { markAsAppError } from '../changes/disclosure.ts'

export function hookContextOf(write: Write, change: Change): HookContext {
  return {
    pgClient: write.db,
    stonecrop: write.openApi(write),
    user: write.session.user,
    doctype: change.table.doctype,
    action: write.action,
    record: change.record,
    previous: change.before,
    operation: change.operation,
  }
}

/** @param change the row that the paths in the errors of `call` start from */
export async function callAppCode(
  write: Write,
  change: Change,
  call: () => unknown,
): Promise<unknown> {
  write.transaction.releaseLockWait?.()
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

/** Returns the handler's result, or undefined if the action names no handler. */
export async function runHandler(
  write: Write,
  change: Change,
  action: NamedAction,
  args: unknown,
): Promise<unknown> {
  if (!action.handler) return undefined
  const handler = write.session.registry.actionHandlers.get(action.handler)
  if (!handler) {
    throw new Error(
      `The action ${action.name} of ${change.table.name} names the handler "${action.handler}", which is not registered.`,
    )
  }
  const { operation: _operation, ...context } = hookContextOf(write, change)
  return callAppCode(write, change, () => handler(args, { ...context, args: action.args ?? {} }))
}
