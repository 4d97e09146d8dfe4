import { show } from '../schema/wording.ts'
import type { Doctype } from './doctype.ts'
import type { HST } from './hst.ts'

export interface ActionContext {
  doctype: string
  recordId: string
  /** The record's node. What is set through it, or through `store`, is rolled back if an action fails. */
  record: HST
  /** The root of the tree. */
  store: HST
  /** Of the field that changed, or of the record. */
  path: string
  /** For a field trigger: its path within the record, such as `items.2.qty`. */
  fieldname?: string
  beforeValue?: unknown
  afterValue?: unknown
  /** For a transition. */
  transition?: string
  currentState?: string
  targetState?: string
  fsmContext?: Record<string, unknown>
}

export type ClientAction = (context: ActionContext) => unknown

const registered = new Map<string, ClientAction>()

/**
 * Supplies a function that doctypes name in their `actions`.
 *
 * @example registerAction('suggestSlug', ({ record, afterValue }) => record.set('slug', slugify(afterValue)))
 */
export function registerAction(name: string, action: ClientAction): void {
  registered.set(name, action)
}

/** A key in capitals is an event of the workflow. Any other is the path of a field. */
export const isTransitionKey = (key: string): boolean => /^[A-Z][A-Z\d_ ]*$/.test(key)

/** Runs the functions under a key in order, each after the last has finished. */
export async function runActions(
  doctype: Doctype,
  key: string,
  context: ActionContext,
): Promise<void> {
  for (const entry of doctype.actions.get(key) ?? []) {
    const action = typeof entry === 'string' ? registered.get(entry) : entry
    if (!action)
      throw new Error(
        `${doctype.name} names the action ${show(entry)} under ${show(key)}, which is not registered. Call registerAction().`,
      )
    await action(context)
  }
}
