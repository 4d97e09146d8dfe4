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

const stateName = (value: StateValue): string =>
  typeof value === 'string'
    ? value
    : Object.entries(value).map(([name, inner]) => `${name}.${stateName(inner!)}`)[0]!

/** Where an event leads, or undefined if it cannot happen now. XState is loaded by the first. */
async function findTarget(
  doctype: Doctype,
  state: string | undefined,
  name: string,
  context: object,
): Promise<{ target?: string } | undefined> {
  const { workflow } = doctype
  if (state === undefined || !workflow) return {}
  if ('resolveState' in workflow) {
    const machine = workflow as unknown as AnyStateMachine
    const value = state
      .split('.')
      .reduceRight<StateValue | undefined>(
        (inner, key) => (inner ? { [key]: inner } : key),
        undefined,
      )!
    const snapshot = machine.resolveState({
      value,
      context: { ...machine.config.context, ...context },
    })
    return snapshot.can({ type: name })
      ? {
          target: stateName(
            (await import('xstate')).transition(machine, snapshot, { type: name })[0].value,
          ),
        }
      : undefined
  }
  const { findAction, runTransition } = await import('../schema/machine.ts')
  const action = findAction({ workflow: doctype.getWorkflow() }, name)
  const target = action && runTransition(doctype.getWorkflow()!, state, action)
  return target === undefined ? undefined : { target }
}

/** Moves a record in the tree alone. Whatever must reach a server is for the doctype's actions to send. */
export async function runLocalTransition(
  { tree, log, triggers }: TransitionParts,
  doctype: Doctype,
  keys: readonly string[],
  state: string | undefined,
  name: string,
  { fsmContext }: TransitionOptions,
): Promise<TransitionResult> {
  const chain: Chain = { writes: [] }
  try {
    const found = await findTarget(doctype, state, name, { ...fsmContext })
    if (!found)
      return {
        success: false,
        state,
        error: `${show(name)} is not possible while this ${doctype.label} is ${show(state)}.`,
      }
    const store = triggers.storeFor(chain)
    const place = {
      doctype: doctype.slug,
      recordId: keys[1]!,
      path: joinKeys(keys),
      store,
      record: store.getNode(keys),
    }
    await runActions(doctype, name.toUpperCase(), {
      ...place,
      transition: name,
      currentState: state,
      targetState: found.target,
      fsmContext,
    })
    const hasMoved = found.target !== state
    if (hasMoved) tree.write([...keys, 'status'], found.target)
    if (hasMoved) log.seal(keys)
    log.logAction(name, keys, { type: hasMoved ? 'transition' : 'action' })
    return { success: true, state: found.target, error: null }
  } catch (error) {
    triggers.rollBack(chain)
    log.logAction(name, keys, { error: messageOf(error) })
    return { success: false, state, error: messageOf(error) }
  }
}
