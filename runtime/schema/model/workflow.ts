import { choicesOf } from '../field-types/text.ts'
import { hasChoices, isShortText } from '../field-types/traits.ts'
import { offerChoices, show } from '../wording.ts'
import { readWorkflow, STATUS_FIELD } from '../workflow.ts'
import { createField, fieldOf, locationOf, type Draft } from './draft.ts'
import { checkMachine, type RequireState } from './machine-checks.ts'
import { within, type Report } from './problems.ts'
import type { Workflow } from './types.ts'

/** Where any action moves the state, nothing else may. */
function actionsOwnStatus(workflow: Workflow | undefined): boolean {
  return Object.values(workflow?.actions ?? {}).some(
    (action) => action.nextState ?? action.transitions,
  )
}

function resolveStatusField(draft: Draft, workflow: Workflow, report: Report): void {
  let status = fieldOf(draft, STATUS_FIELD)
  if (!status)
    draft.fields.push(
      (status = createField({ fieldname: STATUS_FIELD, fieldtype: 'Select', implicit: 'status' })),
    )
  if (!(hasChoices(status) || isShortText(status)) || status.multiple || status.formula) {
    return report.error(
      locationOf(draft, status),
      'The workflow keeps its state in "status", so that must be a plain Select or Data field.',
    )
  }
  const missing = workflow.states.find(
    (state) => choicesOf(status).length > 0 && !choicesOf(status).includes(state),
  )
  if (missing)
    report.error(
      locationOf(draft, status, 'options'),
      `The workflow state ${show(missing)} is not among the options.${offerChoices(missing, choicesOf(status))}`,
    )
  if (hasChoices(status) && choicesOf(status).length === 0) status.options = workflow.states
  if (actionsOwnStatus(workflow)) status.readOnly = true
  status.default = workflow.initial
}

export function resolveWorkflow(draft: Draft, report: Report): void {
  const meta = draft.meta.workflow
  if (!meta) return
  const location = locationOf(draft, 'workflow')
  const workflow = readWorkflow(meta)
  const { states } = workflow
  const requireState: RequireState = (state, at) => {
    if (!states.includes(state))
      report.error(
        at,
        `There is no state ${show(state)}.${offerChoices(state, states) || ' List it in "states".'}`,
      )
  }
  for (const [name, action] of Object.entries(meta.actions ?? {})) {
    action.allowedStates?.forEach((state, index) =>
      requireState(state, within(location, 'actions', name, 'allowedStates', index)),
    )
    if (action.nextState)
      requireState(action.nextState, within(location, 'actions', name, 'nextState'))
    if (action.nextState && action.stateless)
      report.error(
        within(location, 'actions', name),
        'An action cannot be "stateless" and have a "nextState". Remove one.',
      )
    if (action.transitions)
      report.error(
        within(location, 'actions', name, 'transitions'),
        'Name the state that an action leads to in "nextState".',
      )
  }

  if (meta.initial) requireState(meta.initial, within(location, 'initial'))
  workflow.lockedStates.forEach((state, index) =>
    requireState(state, within(location, 'lockedStates', index)),
  )
  states.forEach((state, index) => {
    if (states.indexOf(state) < index)
      report.error(
        within(location, 'states', index),
        `The state ${show(state)} is listed twice. Remove one.`,
      )
  })
  checkMachine(meta, location, requireState, report)
  if (states.length > 0) resolveStatusField(draft, workflow, report)
  draft.workflow = workflow
}
