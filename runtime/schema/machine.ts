import { createMachine, transition, type AnyStateMachine } from 'xstate'
import type { Action, Workflow } from './model/types.ts'
import { lookupKey } from './naming.ts'
import { isAllowedIn, nextStateOf } from './workflow.ts'

export interface NamedAction extends Action {
  name: string
}

const machines = new WeakMap<Workflow, AnyStateMachine>()

/** States and events go by their numbers, since XState gives dots, `#` and `*` in a name a meaning. */
function machineOf(workflow: Workflow): AnyStateMachine {
  const { states, actions } = workflow
  const eventsIn = (state: string): [string, object][] =>
    Object.values(actions).flatMap((action, index) =>
      !isAllowedIn(action, state)
        ? []
        : [[`a${index}`, { target: `s${states.indexOf(nextStateOf(action, state) ?? state)}` }]],
    )
  if (!machines.has(workflow)) {
    machines.set(
      workflow,
      createMachine({
        initial: `s${states.indexOf(workflow.initial!)}`,
        states: Object.fromEntries(
          states.map((state, index) => [`s${index}`, { on: Object.fromEntries(eventsIn(state)) }]),
        ),
      }),
    )
  }
  return machines.get(workflow)!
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
  // A state from outside the workflow, as an adopted table may hold, allows only the actions that name no states.
  if (!workflow.states.includes(state))
    return action.allowedStates ? undefined : (nextStateOf(action, state) ?? state)
  const machine = machineOf(workflow)
  const snapshot = machine.resolveState({
    value: `s${workflow.states.indexOf(state)}`,
    context: {},
  })
  const event = { type: `a${Object.keys(workflow.actions).indexOf(action.name)}` }
  return snapshot.can(event)
    ? workflow.states[Number((transition(machine, snapshot, event)[0].value as string).slice(1))]
    : undefined
}
