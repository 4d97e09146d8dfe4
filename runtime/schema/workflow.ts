import type { WorkflowMeta } from './definitions/workflow.ts'
import { own, type JsonObject } from './json.ts'
import { machineEventsOf, type MachineEvent } from './machine-events.ts'
import type { Action, Workflow } from './model/types.ts'
import { camelToLabel } from './naming.ts'

export const STATUS_FIELD = 'status'

export const actionLabel = (name: string): string =>
  camelToLabel(name === name.toUpperCase() ? name.toLowerCase() : name) || name

/** Adds one state's word on an event to its action. A prohibition outranks `allowedStates`. */
function withEvent(
  action: Action,
  { state, target, isForbidden }: MachineEvent,
  hasListedStates: boolean,
): Action {
  const transitions = isForbidden
    ? { ...action.transitions }
    : { ...action.transitions, [state]: target }
  const states = hasListedStates ? action.allowedStates! : Object.keys(transitions)
  const allowedStates = isForbidden ? states.filter((allowed) => allowed !== state) : states
  return { ...action, transitions, allowedStates }
}

/** Reads either form of workflow, `states` with `actions` or an XState config, into one. It checks nothing. */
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

export const isAllowedIn = ({ allowedStates }: Action, state: string | undefined): boolean =>
  !allowedStates || allowedStates.includes(state!)

export function stateOf(
  { workflow }: { workflow?: Workflow | null },
  record: JsonObject | undefined,
): string | undefined {
  return (
    (workflow?.states.length ? (own(record, STATUS_FIELD) as string | null) : undefined) ??
    workflow?.initial
  )
}

export function isLocked(doctype: { workflow?: Workflow | null }, record: JsonObject): boolean {
  return doctype.workflow?.lockedStates.includes(stateOf(doctype, record)!) ?? false
}
