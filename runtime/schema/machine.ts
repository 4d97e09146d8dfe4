import { createMachine, transition, type AnyStateMachine } from 'xstate'
import { required } from './assert.ts'
import type { Action, Workflow } from './model/types.ts'
import { lookupKey } from './naming.ts'
import { isAllowedIn, nextStateOf } from './workflow.ts'

export interface NamedAction extends Action {
  name: string
}

const machines = new WeakMap<Workflow, AnyStateMachine>()

// XState gives a meaning to dots, `#` and `*` in a name. So the machine knows each state and each
// action by its index, as in `s0` and `a2`.
const stateId = ({ states }: Workflow, state: string): string => `s${states.indexOf(state)}`
const eventId = (actionIndex: number): string => `a${actionIndex}`

function transitionsFrom(workflow: Workflow, state: string): Record<string, { target: string }> {
  const transitions: Record<string, { target: string }> = {}
  for (const [index, action] of Object.values(workflow.actions).entries()) {
    if (!isAllowedIn(action, state)) continue
    const nextState = nextStateOf(action, state) ?? state
    transitions[eventId(index)] = { target: stateId(workflow, nextState) }
  }
  return transitions
}

function machineOf(workflow: Workflow): AnyStateMachine {
  const cached = machines.get(workflow)
  if (cached) return cached
  const initial = required(workflow.initial, 'A workflow that has states has an initial one')
  const states = workflow.states.map((state) => [
    stateId(workflow, state),
    { on: transitionsFrom(workflow, state) },
  ])
  const machine = createMachine({
    initial: stateId(workflow, initial),
    states: Object.fromEntries(states),
  })
  machines.set(workflow, machine)
  return machine
}

/** Finds an action by its name in any casing, since XState events are written in capitals. */
export function findAction(
  { workflow }: { workflow?: Workflow },
  name: string,
): NamedAction | undefined {
  const actions = workflow?.actions ?? {}
  const found = Object.hasOwn(actions, name)
    ? name
    : Object.keys(actions).find((candidate) => lookupKey(candidate) === lookupKey(name))
  return found === undefined ? undefined : { ...actions[found]!, name: found }
}

/** The state that an action leads to, or undefined if it cannot run in this one. */
export function runTransition(
  workflow: Workflow,
  state: string,
  action: NamedAction,
): string | undefined {
  // An adopted table may hold a state that the workflow does not have. Such a state allows only the
  // actions that name no states.
  if (!workflow.states.includes(state)) {
    if (action.allowedStates) return undefined
    return nextStateOf(action, state) ?? state
  }
  const machine = machineOf(workflow)
  const snapshot = machine.resolveState({ value: stateId(workflow, state), context: {} })
  const event = { type: eventId(Object.keys(workflow.actions).indexOf(action.name)) }
  if (!snapshot.can(event)) return undefined
  const [next] = transition(machine, snapshot, event)
  return workflow.states.find((candidate) => stateId(workflow, candidate) === next.value)
}
