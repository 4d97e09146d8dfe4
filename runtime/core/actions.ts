import { show } from '../schema/wording.ts'
import type { Doctype } from './doctype.ts'
import type { HST } from './hst.ts'

/** What a client action is given when a field changes or a transition runs. */
export interface ActionContext {
  /** The doctype's slug. */
  doctype: string
  recordId: string
  /**
   * The record's node. Whatever is set through it, or through `store`, is rolled back if an action
   * fails.
   */
  record: HST
  /** The root of the tree. */
  store: HST
  /** The path of the field that changed or, for a transition, of the record. */
  path: string
  /** For a field trigger: the field's path within the record, such as `items.2.qty`. */
  fieldname?: string
  beforeValue?: unknown
  afterValue?: unknown
  /** For a transition: the name of its event. */
  transition?: string
  currentState?: string
  targetState?: string
  fsmContext?: Record<string, unknown>
}

/** A function that runs in the browser when a field changes or a transition runs. */
export type ClientAction = (context: ActionContext) => unknown

const registeredActions = new Map<string, ClientAction>()

/**
 * Registers a function under the name by which doctypes refer to it in their `actions`.
 *
 * @example
 * registerAction('suggestSlug', ({ record, afterValue }) => {
 *   record.set('slug', slugify(afterValue))
 * })
 */
export function registerAction(name: string, action: ClientAction): void {
  registeredActions.set(name, action)
}

/** In a doctype's `actions`, a key in capitals is a workflow event. Any other is a field's path. */
export const isTransitionKey = (key: string): boolean => /^[A-Z][A-Z\d_ ]*$/.test(key)

/** Runs the functions under a key of the doctype's `actions`, one after another. */
export async function runActions(
  doctype: Doctype,
  key: string,
  context: ActionContext,
): Promise<void> {
  for (const entry of doctype.actions.get(key) ?? []) {
    const action = typeof entry === 'string' ? registeredActions.get(entry) : entry
    if (!action)
      throw new Error(
        `${doctype.name} names the action ${show(entry)} under ${show(key)}, which is not registered. Call registerAction().`,
      )
    await action(context)
  }
}
