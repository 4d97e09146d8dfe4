import { STATUS_FIELD } from '../../../schema/workflow.ts'
import { isStaying, type Change } from '../changes/change.ts'
import type { Job, Write } from '../changes/context.ts'
import { throwErrors } from '../changes/findings.ts'
import { validateRequired } from '../rules/validate.ts'
import { checkCondition } from '../rules/workflow.ts'
import { adoptEdits } from './adopt-edits.ts'
import { runHandler } from './app-code.ts'
import { runBeforeWrite } from './hooks.ts'

/**
 * Moves each record to its next state and runs the handler on it, if the workflow defines the
 * action. Returns what the handler gave for each.
 */
export async function runWorkflowAction(
  write: Write,
  roots: readonly Change[],
  { action, requests }: Job,
  nextStates: ReadonlyMap<Change, string>,
): Promise<unknown[]> {
  if (!action) return []
  const results: unknown[] = []
  for (const [index, change] of roots.entries()) {
    checkCondition(write, change, action)
    if (change.grant) change.beforeAction = { ...change.record }
    const nextState = nextStates.get(change)
    if (nextState !== undefined && isStaying(change)) change.record[STATUS_FIELD] = nextState
    results.push(await runHandler(write, change, action, requests[index]!.args))
  }

  // The handlers may have changed the records, and added rows that have hooks of their own.
  await adoptEdits(write, roots)
  await runBeforeWrite(write, roots, false)
  validateRequired(write, roots)
  throwErrors(write)
  return results
}
