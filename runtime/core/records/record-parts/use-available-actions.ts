import { computed, type ComputedRef } from 'vue'
import type { JsonObject } from '../../../schema/json.ts'
import { findAvailableActions, type AvailableActions } from '../available-actions.ts'
import type { Draft } from './use-draft.ts'

/** What the user may do with the draft now. */
export function useAvailableActions(draft: Draft): {
  [Key in keyof AvailableActions]: ComputedRef<AvailableActions[Key]>
} {
  const { meta, current, record, isDirty, live } = draft
  const getEdited = (): JsonObject | undefined => (isDirty.value ? record.value : undefined)
  const available = computed(() =>
    findAvailableActions(meta.value, current.value, getEdited, live.lookup),
  )
  return {
    actions: computed(() => available.value.actions),
    canSave: computed(() => available.value.canSave),
    canDelete: computed(() => available.value.canDelete),
  }
}
