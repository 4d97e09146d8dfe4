import type { ResolvedDoctypeMeta } from '../../schema/api.ts'
import { holds } from '../../schema/expression/evaluate.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { Action, DoctypeLookup } from '../../schema/model/types.ts'
import { isAllowedIn, isLocked, stateOf } from '../../schema/workflow.ts'

/** What a form should offer. */
export interface AvailableActions {
  actions: (Action & { name: string })[]
  canSave: boolean
  canDelete: boolean
}

export function workflowActionsOf({
  workflow,
  can,
}: ResolvedDoctypeMeta): AvailableActions['actions'] {
  return Object.entries(workflow?.actions ?? {})
    .filter(([name]) => can.includes(name) && !['save', 'delete'].includes(name.toLowerCase()))
    .map(([name, action]) => ({ ...action, name }))
}

/**
 * The server's word on the stored record holds, where there is one. But edits are saved with an action, so they may meet or break its condition.
 *
 * @param draft gives the record with its edits, if it has any
 */
export function findAvailableActions(
  meta: ResolvedDoctypeMeta | undefined,
  loaded: { stored?: JsonObject; allowed?: string[] | null } | undefined,
  draft: () => JsonObject | undefined,
  lookup: DoctypeLookup,
): AvailableActions {
  const { stored, allowed } = loaded ?? {}
  if (!meta || meta.readOnly || !stored)
    return {
      actions: [],
      canSave: Boolean(meta?.can.includes('create') && !meta.readOnly),
      canDelete: false,
    }
  const may = (action: string, right: string): boolean =>
    allowed?.includes(action) ?? (meta.can.includes(right) && !isLocked(meta, stored))
  const meets = ({ condition }: Action, record: JsonObject): boolean =>
    !condition || holds(condition, lookup(meta.slug)!, record, lookup)
  const actions = workflowActionsOf(meta)
    .filter((action) => isAllowedIn(action, stateOf(meta, stored)))
    .filter((action) => {
      const edited = action.condition ? draft() : undefined
      return (
        meets(action, edited ?? stored) &&
        (!allowed ||
          allowed.includes(action.name) ||
          (edited !== undefined && !meets(action, stored)))
      )
    })
  return {
    actions,
    canSave: may('save', 'update'),
    canDelete: may('delete', 'delete') && !meta.singleton,
  }
}
