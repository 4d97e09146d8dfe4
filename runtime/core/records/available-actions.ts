import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import { holds } from '../../schema/expression/evaluate.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { Action, DoctypeLookup } from '../../schema/model/types.ts'
import { isAllowedIn, isLocked, stateOf } from '../../schema/workflow.ts'

export type NamedAction = Action & { name: string }

/** What the user may do with a record now. */
export interface AvailableActions {
  actions: NamedAction[]
  canSave: boolean
  canDelete: boolean
}

interface StoredRecord {
  /** Undefined for a new record. */
  stored?: JsonObject
  /** The actions that the server allows on the stored record. Absent if the client cannot tell. */
  allowed?: string[] | null
}

/** The workflow's actions that the user has the right to run, other than `save` and `delete`. */
export function workflowActionsOf({ workflow, can }: ResolvedDoctypeMeta): NamedAction[] {
  return Object.entries(workflow?.actions ?? {})
    .filter(([name]) => can.includes(name) && !['save', 'delete'].includes(name.toLowerCase()))
    .map(([name, action]) => ({ ...action, name }))
}

/**
 * Finds the actions that a form should offer. The server's list for the stored record decides, if
 * there is one. But an action also saves the user's edits, which may meet or break its condition.
 *
 * @param getEdited gives the record with the user's edits, or undefined if there are none
 */
export function findAvailableActions(
  meta: ResolvedDoctypeMeta | undefined,
  loaded: StoredRecord | undefined,
  getEdited: () => JsonObject | undefined,
  lookup: DoctypeLookup,
): AvailableActions {
  const { stored, allowed } = loaded ?? {}
  if (!meta || meta.readOnly) return { actions: [], canSave: false, canDelete: false }
  if (!stored) return { actions: [], canSave: meta.can.includes('create'), canDelete: false }

  const isPermitted = (action: string, right: string): boolean => {
    if (allowed) return allowed.includes(action)
    return meta.can.includes(right) && !isLocked(meta, stored)
  }

  const meetsCondition = ({ condition }: Action, record: JsonObject): boolean => {
    if (!condition) return true
    const shape = required(lookup(meta.slug), "A record's doctype is loaded before the record")
    return holds(condition, shape, record, lookup)
  }

  const isAvailable = (action: NamedAction): boolean => {
    if (!isAllowedIn(action, stateOf(meta, stored))) return false
    // The edits are read only for a condition, so that typing does not recompute the other actions.
    const edited = action.condition ? getEdited() : undefined
    if (!meetsCondition(action, edited ?? stored)) return false
    if (!allowed || allowed.includes(action.name)) return true
    // The server may have left the action out for a condition that only the edits meet.
    return edited !== undefined && !meetsCondition(action, stored)
  }

  return {
    actions: workflowActionsOf(meta).filter(isAvailable),
    canSave: isPermitted('save', 'update'),
    canDelete: isPermitted('delete', 'delete') && !meta.singleton,
  }
}
