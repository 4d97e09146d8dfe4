import type { WorkflowMeta } from '../definitions/workflow.ts'
import { choicesOf } from '../field-types/text.ts'
import { isObject, own } from '../json.ts'
import { camelToLabel } from '../naming.ts'
import { offerChoices, show } from '../wording.ts'
import { createField, fieldOf, placeOf, type Draft } from './draft.ts'
import { within, type Place, type Report } from './problems.ts'
import type { Action, Workflow } from './types.ts'

export const STATUS_FIELD = 'status'

type RequireState = (state: string, place: Place) => void

const actionLabel = (name: string): string => camelToLabel(name === name.toUpperCase() ? name.toLowerCase() : name) || name

/** Turns the events of an XState config into actions. */
function addMachineEvents(meta: WorkflowMeta, workflow: Workflow, place: Place, requireState: RequireState, report: Report): void {
  if (!isObject(meta.states)) return
  for (const [state, config] of Object.entries(meta.states)) {
    const unsupported = ['states', 'always', 'after', 'invoke'].find(key => key in config)
    if (unsupported) report.error(within(place, 'states', state, unsupported), `A record has one stored state, so ${show(unsupported)} is not supported. Use plain states and events.`)
    if (config.type === 'final') continue
    for (const [event, written] of Object.entries({ ...meta.on, ...config.on })) {
      const at = own(config.on, event) ? within(place, 'states', state, 'on', event) : within(place, 'on', event)
      const transitions = [written].flat().map(transition => (typeof transition === 'string' ? { target: transition } : transition) as { target?: string })
      if (transitions.length > 1 || transitions.some(transition => 'guard' in transition || 'cond' in transition)) {
        report.error(at, `Guards are code, which a doctype cannot hold. Give the event one target, and put a "condition" in actions.${event}.`)
      }
      const target = transitions[0]?.target?.replace(/^(?:#[^.]*)?\./, '') ?? state
      requireState(target, at)
      const action = own(workflow.actions, event) ?? { label: actionLabel(event) }
      const next = { ...action.transitions, [state]: target }
      workflow.actions[event] = { ...action, transitions: next, allowedStates: own(meta.actions, event)?.allowedStates ?? Object.keys(next) }
    }
  }
}

/** Where an action leads from a state, if it changes the state at all. */
export function nextStateOf(action: Action, state: string): string | undefined {
  return action.stateless ? undefined : own(action.transitions, state) ?? action.nextState
}

/** Where any action moves the state, nothing else may. */
export function actionsOwnStatus(workflow: Workflow | undefined): boolean {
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

/** Reads either form of workflow, `states` with `actions` or an XState config, into one. */
export function resolveWorkflow(draft: Draft, report: Report): void {
  const meta = draft.meta.workflow
  if (!meta) return
  const place = placeOf(draft, 'workflow')
  const states = Array.isArray(meta.states) ? meta.states : Object.keys(meta.states ?? {})
  const requireState: RequireState = (state, at) => {
    if (!states.includes(state)) report.error(at, `There is no state ${show(state)}.${offerChoices(state, states) || ' List it in "states".'}`)
  }
  const actions = Object.entries(meta.actions ?? {}).map(([name, action]): [string, Action] => {
    action.allowedStates?.forEach((state, index) => requireState(state, within(place, 'actions', name, 'allowedStates', index)))
    if (action.nextState) requireState(action.nextState, within(place, 'actions', name, 'nextState'))
    if (action.nextState && action.stateless) report.error(within(place, 'actions', name), 'An action cannot be "stateless" and have a "nextState". Remove one.')
    return [name, { ...action, transitions: undefined, label: action.label ?? actionLabel(name) }]
  })
  const workflow: Workflow = { states, initial: meta.initial ?? states[0], actions: Object.fromEntries(actions), lockedStates: meta.lockedStates ?? [] }

  if (meta.initial) requireState(meta.initial, within(place, 'initial'))
  workflow.lockedStates.forEach((state, index) => requireState(state, within(place, 'lockedStates', index)))
  states.forEach((state, index) => {
    if (states.indexOf(state) < index) report.error(within(place, 'states', index), `The state ${show(state)} is listed twice. Remove one.`)
  })
  addMachineEvents(meta, workflow, place, requireState, report)
  if (states.length > 0) resolveStatusField(draft, workflow, report)
  draft.workflow = workflow
}
