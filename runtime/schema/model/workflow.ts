import type { WorkflowMeta } from '../definitions/workflow.ts'
import { choicesOf } from '../field-types/text.ts'
import { isObject, own } from '../json.ts'
import { offerChoices, show } from '../wording.ts'
import { machineEventsOf, readWorkflow, STATUS_FIELD } from '../workflow.ts'
import { createField, fieldOf, placeOf, type Draft } from './draft.ts'
import { within, type Place, type Report } from './problems.ts'
import type { Workflow } from './types.ts'

type RequireState = (state: string, place: Place) => void

function checkMachine(meta: WorkflowMeta, place: Place, requireState: RequireState, report: Report): void {
  const states = isObject(meta.states) ? meta.states : {}
  for (const [state, config] of Object.entries(states)) {
    const unsupported = ['states', 'always', 'after', 'invoke'].find(key => key in config)
    if (unsupported) report.error(within(place, 'states', state, unsupported), `A record has one stored state, so ${show(unsupported)} is not supported. Use plain states and events.`)
  }
  for (const { state, event, target, transitions } of machineEventsOf(meta)) {
    const at = own(states[state]!.on, event) ? within(place, 'states', state, 'on', event) : within(place, 'on', event)
    if (transitions.length > 1 || transitions.some(transition => 'guard' in transition || 'cond' in transition)) {
      report.error(at, `Guards are code, which a doctype cannot hold. Give the event one target, and put a "condition" in actions.${event}.`)
    }
    requireState(target, at)
  }
}

/** Where any action moves the state, nothing else may. */
function actionsOwnStatus(workflow: Workflow | undefined): boolean {
  return Object.values(workflow?.actions ?? {}).some(action => action.nextState ?? action.transitions)
}

function resolveStatusField(draft: Draft, workflow: Workflow, report: Report): void {
  let status = fieldOf(draft, STATUS_FIELD)
  if (!status) draft.fields.push(status = createField({ fieldname: STATUS_FIELD, fieldtype: 'Select', implicit: 'status' }))
  if (!['Select', 'Data'].includes(status.fieldtype) || status.multiple || status.formula) {
    return report.error(placeOf(draft, status), 'The workflow keeps its state in "status", so that must be a plain Select or Data field.')
  }
  const missing = workflow.states.find(state => choicesOf(status).length > 0 && !choicesOf(status).includes(state))
  if (missing) report.error(placeOf(draft, status, 'options'), `The workflow state ${show(missing)} is not among the options.${offerChoices(missing, choicesOf(status))}`)
  if (status.fieldtype === 'Select' && choicesOf(status).length === 0) status.options = workflow.states
  if (actionsOwnStatus(workflow)) status.readOnly = true
  status.default = workflow.initial
}

export function resolveWorkflow(draft: Draft, report: Report): void {
  const meta = draft.meta.workflow
  if (!meta) return
  const place = placeOf(draft, 'workflow')
  const workflow = readWorkflow(meta)
  const { states } = workflow
  const requireState: RequireState = (state, at) => {
    if (!states.includes(state)) report.error(at, `There is no state ${show(state)}.${offerChoices(state, states) || ' List it in "states".'}`)
  }
  for (const [name, action] of Object.entries(meta.actions ?? {})) {
    action.allowedStates?.forEach((state, index) => requireState(state, within(place, 'actions', name, 'allowedStates', index)))
    if (action.nextState) requireState(action.nextState, within(place, 'actions', name, 'nextState'))
    if (action.nextState && action.stateless) report.error(within(place, 'actions', name), 'An action cannot be "stateless" and have a "nextState". Remove one.')
    if (action.transitions) report.error(within(place, 'actions', name, 'transitions'), 'Name the state that an action leads to in "nextState".')
  }

  if (meta.initial) requireState(meta.initial, within(place, 'initial'))
  workflow.lockedStates.forEach((state, index) => requireState(state, within(place, 'lockedStates', index)))
  states.forEach((state, index) => {
    if (states.indexOf(state) < index) report.error(within(place, 'states', index), `The state ${show(state)} is listed twice. Remove one.`)
  })
  checkMachine(meta, place, requireState, report)
  if (states.length > 0) resolveStatusField(draft, workflow, report)
  draft.workflow = workflow
}
