import type { AnyStateMachine, StateValue } from 'xstate'
import { messageOf } from '../schema/errors.ts'
import { show } from '../schema/wording.ts'
import { runActions } from './actions.ts'
import type { Doctype } from './doctype.ts'
import type { OperationLog } from './operation-log.ts'
import { joinKeys } from './paths.ts'
import type { Tree } from './tree.ts'
import type { Chain, Triggers } from './triggers.ts'

export interface TransitionOptions {
  /** Passed to the actions, and to the guards of an XState machine as its context. */
  fsmContext?: Record<string, unknown>
}

/** The outcome of `triggerTransition`. */
export interface TransitionResult {
  success: boolean
  /** The record's state afterwards. */
  state: string | undefined
  error: string | null
}

export interface TransitionParts {
  tree: Tree
  log: OperationLog
  triggers: Triggers
}

/** A transition that can happen. It has no target if the record has no workflow or no state. */
interface PossibleTransition {
  target?: string
}

/** Turns XState's `{ review: 'legal' }` into `review.legal`. Of parallel states, the first wins. */
function toStateName(value: StateValue | undefined): string | undefined {
  if (typeof value !== 'object') return value
  const [first] = Object.entries(value)
  if (!first) return undefined
  const [name, inner] = first
  return `${name}.${toStateName(inner)}`
}

/** Turns `review.legal` into XState's `{ review: 'legal' }`. */
function toStateValue(state: string): StateValue {
  const names = state.split('.')
  return names.reduceRight<StateValue>((inner, name) => (inner ? { [name]: inner } : name), '')
}

async function findMachineTransition(
  machine: AnyStateMachine,
  state: string,
  eventName: string,
  context: object,
): Promise<PossibleTransition | undefined> {
  const event = { type: eventName }
  const snapshot = machine.resolveState({
    value: toStateValue(state),
    context: { ...machine.config.context, ...context },
  })
  if (!snapshot.can(event)) return undefined
  const { transition } = await import('xstate')
  const [nextSnapshot] = transition(machine, snapshot, event)
  return { target: toStateName(nextSnapshot.value) }
}

/**
 * Finds where an event leads, or undefined if it cannot happen now.
 * XState is imported only here, so that pages do not load it before their first transition.
 */
async function findTransition(
  doctype: Doctype,
  state: string | undefined,
  eventName: string,
  context: object,
): Promise<PossibleTransition | undefined> {
  if (state === undefined || !doctype.workflow) return {}
  if ('resolveState' in doctype.workflow) {
    const machine = doctype.workflow as unknown as AnyStateMachine
    return findMachineTransition(machine, state, eventName, context)
  }

  const { findAction, runTransition } = await import('../schema/machine.ts')
  const workflow = doctype.getWorkflow()
  const action = findAction({ workflow }, eventName)
  if (!workflow || !action) return undefined
  const target = runTransition(workflow, state, action)
  return target === undefined ? undefined : { target }
}

/**
 * Moves a record to its next state in the tree alone. Whatever must reach a server is for the
 * doctype's client actions to send.
 */
export async function runLocalTransition(
  { tree, log, triggers }: TransitionParts,
  doctype: Doctype,
  keys: readonly [slug: string, recordId: string],
  state: string | undefined,
  eventName: string,
  { fsmContext }: TransitionOptions,
): Promise<TransitionResult> {
  const [, recordId] = keys
  const chain: Chain = { writes: [] }
  try {
    const transition = await findTransition(doctype, state, eventName, { ...fsmContext })
    if (!transition) {
      const error = `${show(eventName)} is not possible while this ${doctype.label} is ${show(state)}.`
      return { success: false, state, error }
    }

    const { target } = transition
    const store = triggers.storeFor(chain)
    await runActions(doctype, eventName.toUpperCase(), {
      doctype: doctype.slug,
      recordId,
      path: joinKeys(keys),
      store,
      record: store.getNode(keys),
      transition: eventName,
      currentState: state,
      targetState: target,
      fsmContext,
    })

    const hasMoved = target !== state
    if (hasMoved) {
      tree.write([...keys, 'status'], target)
      log.seal(keys)
    }
    log.logAction(eventName, keys, { type: hasMoved ? 'transition' : 'action' })
    return { success: true, state: target, error: null }
  } catch (error) {
    triggers.rollBack(chain)
    log.logAction(eventName, keys, { error: messageOf(error) })
    return { success: false, state, error: messageOf(error) }
  }
}
