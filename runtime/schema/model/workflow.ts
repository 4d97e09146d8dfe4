import type { ActionDefinition } from '../definitions/workflow.ts'
import { choicesOf } from '../field-types/text.ts'
import { hasChoices, isShortText } from '../field-types/traits.ts'
import { offerChoices, show } from '../wording.ts'
import { readWorkflow, STATUS_FIELD } from '../workflow.ts'
import { createField, fieldOf, locationOf, type Draft } from './draft.ts'
import { checkMachine, type RequireState } from './machine-checks.ts'
import { within, type Report, type SourceLocation } from './problems.ts'
import type { Workflow } from './types.ts'

function hasActionThatChangesState({ actions }: Workflow): boolean {
  return Object.values(actions).some((action) => action.nextState ?? action.transitions)
}

function resolveStatusField(draft: Draft, workflow: Workflow, report: Report): void {
  let status = fieldOf(draft, STATUS_FIELD)
  if (!status) {
    status = createField({ fieldname: STATUS_FIELD, fieldtype: 'Select', implicit: 'status' })
    draft.fields.push(status)
  }
  const canHoldState = hasChoices(status) || isShortText(status)
  if (!canHoldState || status.multiple || status.formula) {
    report.error(
      locationOf(draft, status),
      'The workflow keeps its state in "status", so that must be a plain Select or Data field.',
    )
    return
  }

  const choices = choicesOf(status)
  const missing = workflow.states.find((state) => !choices.includes(state))
  if (choices.length > 0 && missing) {
    report.error(
      locationOf(draft, status, 'options'),
      `The workflow state ${show(missing)} is not among the options.${offerChoices(missing, choices)}`,
    )
  }
  if (hasChoices(status) && choices.length === 0) status.options = workflow.states
  // Once any action changes the state, a plain save may not.
  if (hasActionThatChangesState(workflow)) status.readOnly = true
  status.default = workflow.initial
}

function checkAction(
  action: ActionDefinition,
  location: SourceLocation,
  requireState: RequireState,
  report: Report,
): void {
  for (const [index, state] of (action.allowedStates ?? []).entries()) {
    requireState(state, within(location, 'allowedStates', index))
  }
  if (action.nextState) requireState(action.nextState, within(location, 'nextState'))
  if (action.nextState && action.stateless) {
    report.error(location, 'An action cannot be "stateless" and have a "nextState". Remove one.')
  }
  // The model sets `transitions` itself, from the events of an XState config.
  if (action.transitions) {
    report.error(
      within(location, 'transitions'),
      'Name the state that an action leads to in "nextState".',
    )
  }
}

function checkDuplicateStates(states: string[], location: SourceLocation, report: Report): void {
  for (const [index, state] of states.entries()) {
    if (states.indexOf(state) === index) continue
    report.error(within(location, index), `The state ${show(state)} is listed twice. Remove one.`)
  }
}

export function resolveWorkflow(draft: Draft, report: Report): void {
  const meta = draft.meta.workflow
  if (!meta) return
  const location = locationOf(draft, 'workflow')
  const workflow = readWorkflow(meta)
  const { states, lockedStates } = workflow
  const requireState: RequireState = (state, stateLocation) => {
    if (states.includes(state)) return
    const remedy = offerChoices(state, states) || ' List it in "states".'
    report.error(stateLocation, `There is no state ${show(state)}.${remedy}`)
  }

  for (const [name, action] of Object.entries(meta.actions ?? {})) {
    checkAction(action, within(location, 'actions', name), requireState, report)
  }
  if (meta.initial) requireState(meta.initial, within(location, 'initial'))
  for (const [index, state] of lockedStates.entries()) {
    requireState(state, within(location, 'lockedStates', index))
  }
  checkDuplicateStates(states, within(location, 'states'), report)
  checkMachine(meta, location, requireState, report)

  if (states.length > 0) resolveStatusField(draft, workflow, report)
  draft.workflow = workflow
}
