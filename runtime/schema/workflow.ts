import type { WorkflowMeta } from './definitions/workflow.ts'
import { own, type JsonObject } from './json.ts'
import { machineEventsOf, type MachineEvent } from './machine-events.ts'
import type { Action, Workflow } from './model/types.ts'
import { camelToLabel } from './naming.ts'

export const STATUS_FIELD = 'status'

/** The default label of an action. An XState event such as `SEND_BACK` gives "Send Back". */
export function actionLabel(name: string): string {
  const isAllCapitals = name === name.toUpperCase()
  return camelToLabel(isAllCapitals ? name.toLowerCase() : name) || name
}

/**
 * Adds what one state says of an event to that event's action. A state that forbids the event
 * outranks `allowedStates`.
 *
 * @param hasListedStates whether the file gives the action its own `allowedStates`
 */
function withEvent(action: Action, event: MachineEvent, hasListedStates: boolean): Action {
  const { state, target, isForbidden } = event
  const transitions = isForbidden
    ? { ...action.transitions }
    : { ...action.transitions, [state]: target }
  const listedStates = hasListedStates ? action.allowedStates : undefined
  const states = listedStates ?? Object.keys(transitions)
  const allowedStates = isForbidden ? states.filter((allowed) => allowed !== state) : states
  return { ...action, transitions, allowedStates }
}

/**
 * Reads a workflow in either form, `states` with `actions` or an XState config, into the model's
 * form. It checks nothing.
 */
export function readWorkflow(meta: WorkflowMeta): Workflow {
  const states = Array.isArray(meta.states) ? meta.states : Object.keys(meta.states ?? {})
  const actions = new Map(
    Object.entries(meta.actions ?? {}).map(([name, action]): [string, Action] => [
      name,
      { ...action, label: action.label ?? actionLabel(name) },
    ]),
  )
  for (const machineEvent of machineEventsOf(meta)) {
    const { event } = machineEvent
    const action = actions.get(event) ?? { label: actionLabel(event) }
    const hasListedStates = Boolean(own(meta.actions, event)?.allowedStates)
    actions.set(event, withEvent(action, machineEvent, hasListedStates))
  }
  return {
    states,
    initial: meta.initial ?? states[0],
    actions: Object.fromEntries(actions),
    lockedStates: meta.lockedStates ?? [],
  }
}

/** Where an action leads from a state, if it changes the state at all. */
export function nextStateOf(action: Action, state: string): string | undefined {
  return action.stateless ? undefined : (own(action.transitions, state) ?? action.nextState)
}

export function isAllowedIn({ allowedStates }: Action, state: string | undefined): boolean {
  if (!allowedStates) return true
  return state !== undefined && allowedStates.includes(state)
}

/** The state of a record. One that has none yet is in the initial state. */
export function stateOf(
  { workflow }: { workflow?: Workflow | null },
  record: JsonObject | undefined,
): string | undefined {
  if (!workflow?.states.length) return workflow?.initial
  const stored = own(record, STATUS_FIELD) as string | null | undefined
  return stored ?? workflow.initial
}

export function isLocked(doctype: { workflow?: Workflow | null }, record: JsonObject): boolean {
  const state = stateOf(doctype, record)
  if (!doctype.workflow || state === undefined) return false
  return doctype.workflow.lockedStates.includes(state)
}
