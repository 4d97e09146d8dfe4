import { createMachine, transition, type AnyStateMachine } from 'xstate'
import { StonecropError } from '../../schema/errors.ts'
import { holds } from '../../schema/expression/evaluate.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import type { Action, Doctype, Workflow } from '../../schema/model/types.ts'
import { nextStateOf, STATUS_FIELD } from '../../schema/model/workflow.ts'
import { lookupKey } from '../../schema/naming.ts'
import { show, showList } from '../../schema/wording.ts'
import { addError, joinPath, type Change, type Write } from './change.ts'

export interface NamedAction extends Action {
  name: string
}

const machines = new WeakMap<Workflow, AnyStateMachine>()

/** States and events go by their numbers, since XState gives dots, `#` and `*` in a name a meaning. */
function machineOf(workflow: Workflow): AnyStateMachine {
  const { states, actions } = workflow
  const eventsIn = (state: string): [string, object][] => Object.values(actions).flatMap((action, index) =>
    action.allowedStates && !action.allowedStates.includes(state) ? [] : [[`a${index}`, { target: `s${states.indexOf(nextStateOf(action, state) ?? state)}` }]])
  if (!machines.has(workflow)) {
    machines.set(workflow, createMachine({
      initial: `s${states.indexOf(workflow.initial!)}`,
      states: Object.fromEntries(states.map((state, index) => [`s${index}`, { on: Object.fromEntries(eventsIn(state)) }])),
    }))
  }
  return machines.get(workflow)!
}

/** Finds an action by its name in any casing, since XState events are written in capitals. */
export function findAction({ workflow }: Doctype, name: string): NamedAction | undefined {
  const actions = workflow?.actions ?? {}
  const found = Object.hasOwn(actions, name) ? name : Object.keys(actions).find(candidate => lookupKey(candidate) === lookupKey(name))
  return found === undefined ? undefined : { ...actions[found]!, name: found }
}

export function stateOf({ workflow }: Doctype, record: JsonObject | undefined): string | undefined {
  return (workflow?.states.length ? own(record, STATUS_FIELD) as string | null : undefined) ?? workflow?.initial
}

/** The state that an action leads to, or undefined if it cannot run in this one. */
export function runTransition(workflow: Workflow, state: string, action: NamedAction): string | undefined {
  // A state from outside the workflow, as an adopted table may hold, allows only the actions that name no states.
  if (!workflow.states.includes(state)) return action.allowedStates ? undefined : nextStateOf(action, state) ?? state
  const machine = machineOf(workflow)
  const snapshot = machine.resolveState({ value: `s${workflow.states.indexOf(state)}`, context: {} })
  const event = { type: `a${Object.keys(workflow.actions).indexOf(action.name)}` }
  return snapshot.can(event) ? workflow.states[Number((transition(machine, snapshot, event)[0].value as string).slice(1))] : undefined
}

/** Throws `STATE` unless the action can run in the record's stored state. Returns the state that it leads to. */
export function checkState({ table: { doctype }, before }: Change, action: NamedAction): string | undefined {
  const state = stateOf(doctype, before)
  if (state === undefined) return undefined
  const next = runTransition(doctype.workflow!, state, action)
  if (next !== undefined) return next === state ? undefined : next
  throw new StonecropError('STATE', `${action.label} is not possible while this ${doctype.label} is ${show(state)}. It must be ${showList(action.allowedStates!)}.`)
}

export function checkUnlocked({ table: { doctype }, before, operation }: Change): void {
  const state = before && stateOf(doctype, before)
  if (state === undefined || !doctype.workflow!.lockedStates.includes(state)) return
  throw new StonecropError('STATE', `This ${doctype.label} is ${show(state)}, so it cannot be ${operation === 'delete' ? 'deleted' : 'changed'}.`)
}

/** An action's required fields and condition are judged with the edits that it carries. */
export function checkRequiredFields(write: Write, { table, record, path }: Change, action: NamedAction): void {
  for (const name of action.requiredFields?.filter(candidate => isEmpty(own(record, candidate))) ?? []) {
    const label = table.columns.get(name)?.field.label ?? table.relations.get(name)?.label ?? name
    addError(write, joinPath(path, name), `${label} is required for ${action.label}.`)
  }
}

export function checkCondition({ session }: Write, { table: { doctype }, record }: Change, { condition, label }: NamedAction): void {
  if (condition && !holds(condition, doctype, record, session.tables.lookup)) {
    throw new StonecropError('STATE', `${label} is possible only when ${condition}, which is not so for this ${doctype.label}.`)
  }
}
