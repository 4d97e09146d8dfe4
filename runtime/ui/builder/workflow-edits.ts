/** The parts of editing a workflow that need no component. */
import type { ActionDefinition, WorkflowMeta } from '../../schema/definitions/workflow.ts'
import type { JsonText } from '../../schema/editing/json-text.ts'
import { fieldsIn, fieldsKeyOf, forgetState, removeAction } from '../../schema/editing/rename.ts'
import type { Workflow } from '../../schema/model/types.ts'
import { lookupKey, snakeToCamel } from '../../schema/naming.ts'
import { STATUS_FIELD } from '../../schema/workflow.ts'

/**
 * Writes a workflow as lists of states and actions, which is the form that DocBuilder can edit.
 * Returns undefined if an XState event has several targets, since an action has only one.
 */
export function toEditableWorkflow(workflow: Workflow): WorkflowMeta | undefined {
  const actions: [string, ActionDefinition][] = []
  for (const [name, { transitions = {}, ...action }] of Object.entries(workflow.actions)) {
    const [nextState, ...otherTargets] = new Set(Object.values(transitions))
    if (otherTargets.length > 0) return undefined
    actions.push([name, nextState ? { ...action, nextState } : action])
  }

  const { states, initial, lockedStates } = workflow
  return {
    states,
    initial,
    ...(lockedStates.length > 0 && { lockedStates }),
    actions: Object.fromEntries(actions),
  }
}

/** Also adds the state to the choices of a `status` field that lists them itself. */
export function addState(json: JsonText, workflow: Workflow, state: string): void {
  const statusIndex = fieldsIn(json).findIndex(
    ({ fieldname, options }) =>
      fieldname === STATUS_FIELD && Array.isArray(options) && !options.includes(state),
  )
  // An index past the end appends.
  if (statusIndex >= 0) json.set([fieldsKeyOf(json), statusIndex, 'options', Infinity], state)
  json.set(['workflow', 'states', workflow.states.length], state)
}

/** Also removes the actions that lead to the state, and those that start from it alone. */
export function removeState(json: JsonText, workflow: Workflow, state: string): void {
  for (const [name, { allowedStates, nextState }] of Object.entries(workflow.actions)) {
    const startsOnlyHere = String(allowedStates) === state
    if (nextState === state || startsOnlyHere) removeAction(json, name)
  }
  forgetState(json, state)
}

/** Writes the locked states in the order of the states, or removes the key if there are none. */
export function setLocked(
  json: JsonText,
  workflow: Workflow,
  state: string,
  isLocked: boolean,
): void {
  const locked = workflow.states.filter((other) =>
    other === state ? isLocked : workflow.lockedStates.includes(other),
  )
  json.set(['workflow', 'lockedStates'], locked.length > 0 ? locked : undefined)
}

/** Turns "Send back" into `sendBack`. */
export function toActionName(input: string): string {
  const camelCase = snakeToCamel(input.replace(/\s+/g, '_'))
  return camelCase.replace(/^./, (letter) => letter.toLowerCase())
}

/** Names an action after the state that it leads to: `toDone`, or `toDone2` if that is taken. */
export function nameActionTo(state: string, takenNames: readonly string[]): string {
  const takenKeys = new Set(takenNames.map((name) => lookupKey(name)))
  const baseName = snakeToCamel(`to_${state.replace(/[^\p{L}\d]+/gu, '_')}`)
  let name = baseName
  for (let number = 2; takenKeys.has(lookupKey(name)); number++) name = `${baseName}${number}`
  return name
}
