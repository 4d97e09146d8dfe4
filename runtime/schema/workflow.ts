import type { WorkflowMeta } from './definitions/workflow.ts'
import { isObject, own, type JsonObject } from './json.ts'
import type { Action, Workflow } from './model/types.ts'
import { camelToLabel } from './naming.ts'

export const STATUS_FIELD = 'status'

/** One event of one state of an XState config. */
export interface MachineEvent {
  state: string
  event: string
  target: string
  transitions: JsonObject[]
}

export const actionLabel = (name: string): string => camelToLabel(name === name.toUpperCase() ? name.toLowerCase() : name) || name

export function machineEventsOf({ states, on }: WorkflowMeta): MachineEvent[] {
  return Object.entries(isObject(states) ? states : {}).filter(([, config]) => config.type !== 'final').flatMap(([state, config]) =>
    Object.entries({ ...on, ...config.on }).map(([event, written]) => {
      const transitions = [written].flat().map(transition => (typeof transition === 'string' ? { target: transition } : transition) as { target?: string })
      return { state, event, transitions, target: transitions[0]?.target?.replace(/^(?:#[^.]*)?\./, '') ?? state }
    }))
}

/** Reads either form of workflow, `states` with `actions` or an XState config, into one. It checks nothing. */
export function readWorkflow(meta: WorkflowMeta): Workflow {
  const states = Array.isArray(meta.states) ? meta.states : Object.keys(meta.states ?? {})
  const actions = new Map(Object.entries(meta.actions ?? {}).map(([name, action]): [string, Action] => [name, { ...action, label: action.label ?? actionLabel(name) }]))
  for (const { state, event, target } of machineEventsOf(meta)) {
    const action = actions.get(event) ?? { label: actionLabel(event) }
    const transitions = { ...action.transitions, [state]: target }
    actions.set(event, { ...action, transitions, allowedStates: own(meta.actions, event)?.allowedStates ?? Object.keys(transitions) })
  }
  return { states, initial: meta.initial ?? states[0], actions: Object.fromEntries(actions), lockedStates: meta.lockedStates ?? [] }
}

/** Where an action leads from a state, if it changes the state at all. */
export function nextStateOf(action: Action, state: string): string | undefined {
  return action.stateless ? undefined : own(action.transitions, state) ?? action.nextState
}

export const isAllowedIn = ({ allowedStates }: Action, state: string | undefined): boolean => !allowedStates || allowedStates.includes(state!)

export function stateOf({ workflow }: { workflow?: Workflow | null }, record: JsonObject | undefined): string | undefined {
  return (workflow?.states.length ? own(record, STATUS_FIELD) as string | null : undefined) ?? workflow?.initial
}

export function isLocked(doctype: { workflow?: Workflow | null }, record: JsonObject): boolean {
  return doctype.workflow?.lockedStates.includes(stateOf(doctype, record)!) ?? false
}
