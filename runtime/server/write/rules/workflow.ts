/** The rules of a workflow: states, locks, and an action's required fields and condition. */
import { required } from '../../../schema/assert.ts'
import { holds, namesReadBy } from '../../../schema/expression/evaluate.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import { own } from '../../../schema/json.ts'
import { runTransition, type NamedAction } from '../../../schema/machine.ts'
import { show, showList } from '../../../schema/wording.ts'
import { isLocked, stateOf, STATUS_FIELD } from '../../../schema/workflow.ts'
import { isDirty, type Change } from '../changes/change.ts'
import type { Job, Write } from '../changes/context.ts'
import { refuseRecord } from '../changes/disclosure.ts'
import { addError } from '../changes/findings.ts'
import { allChangesOf } from '../changes/tree.ts'

/** The state that the action leads to, or undefined if the record keeps its own. */
function findNextState(change: Change, action: NamedAction): string | undefined {
  const { doctype } = change.table
  const state = stateOf(doctype, change.before)
  if (state === undefined) return undefined
  const workflow = required(doctype.workflow, 'A record with a state has a workflow')
  const nextState = runTransition(workflow, state, action)
  if (nextState !== undefined) return nextState === state ? undefined : nextState

  const { label, allowedStates } = action
  const remedy = allowedStates?.length ? ` It must be ${showList(allowedStates)}.` : ''
  throw refuseRecord({
    path: change.path,
    code: 'STATE',
    message: `${label} is not possible while this ${doctype.label} is ${show(state)}.${remedy}`,
    quotes: [{ change, name: STATUS_FIELD }],
    withoutValues: `${label} is not possible for this ${doctype.label} now.`,
  })
}

/**
 * Throws `STATE` unless the action can run in each record's stored state. Returns the states that
 * change.
 */
export function checkStates(
  roots: readonly Change[],
  action: NamedAction | undefined,
): Map<Change, string> {
  const nextStates = new Map<Change, string>()
  if (!action) return nextStates
  for (const root of roots) {
    const nextState = findNextState(root, action)
    if (nextState !== undefined) nextStates.set(root, nextState)
  }
  return nextStates
}

function assertUnlocked(change: Change): void {
  const { doctype } = change.table
  const { before, operation } = change
  if (!before || !isLocked(doctype, before)) return
  const verb = operation === 'delete' ? 'deleted' : 'changed'
  throw refuseRecord({
    path: change.path,
    code: 'STATE',
    message: `This ${doctype.label} is ${show(stateOf(doctype, before))}, so it cannot be ${verb}.`,
    quotes: [{ change, name: STATUS_FIELD }],
    withoutValues: `This ${doctype.label} cannot be ${verb} now.`,
  })
}

/**
 * A locked record refuses every save and delete. An action may run on it, and a file may repeat it
 * as it is, but neither may carry edits.
 */
export function checkLocks({ importing }: Write, roots: readonly Change[], job: Job): void {
  // These records were created by this very import, perhaps in a locked state.
  if (importing?.completes) return
  for (const change of allChangesOf(roots)) {
    if (!change.table.doctype.workflow?.lockedStates.length) continue
    const isSavedOrDeleted = job.operation !== 'act' && !change.parent && !importing
    if (isSavedOrDeleted || isDirty(change)) assertUnlocked(change)
  }
}

/** An action's required fields are judged with the edits that it carries. */
export function checkRequiredFields(
  write: Write,
  roots: readonly Change[],
  action: NamedAction | undefined,
): void {
  if (!action?.requiredFields) return
  for (const root of roots) {
    const { columns, relations } = root.table
    for (const name of action.requiredFields) {
      if (!isEmpty(own(root.record, name))) continue
      const label = columns.get(name)?.field.label ?? relations.get(name)?.label ?? name
      addError(write, root, name, `${label} is required for ${action.label}.`, { quotes: [] })
    }
  }
}

/** An action's condition is judged with the edits that it carries. */
export function checkCondition({ session }: Write, change: Change, action: NamedAction): void {
  const { condition, label } = action
  const { doctype } = change.table
  if (!condition || holds(condition, doctype, change.record, session.tables.lookup)) return
  throw refuseRecord({
    path: change.path,
    code: 'STATE',
    message: `${label} is possible only when ${condition}, which is not so for this ${doctype.label}.`,
    quotes: namesReadBy(condition).map((name) => ({ change, name })),
    withoutValues: `${label} is not possible for this ${doctype.label} now.`,
  })
}
