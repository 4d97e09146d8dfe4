<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import type { ValueSpec } from '../../../schema/field-types/field-type.ts'
import { isSameJson } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'

/**
 * A text box for a value that the locale formats and parses, such as a number or a date. What the
 * user types is not reformatted until they leave the box.
 */
const { spec, isEditable } = defineProps<{ spec: ValueSpec; isEditable: boolean }>()
const value = defineModel<unknown>()

const ui = useUI()
/** What the user has typed, and the value that it was read as. */
const draft = shallowRef<{ text: string; value: unknown }>()

const text = computed(() => {
  // The draft is out of date if the value has been changed from outside, as by an undo.
  if (draft.value && isSameJson(draft.value.value, value.value)) return draft.value.text
  return ui.locale.format(spec, value.value, isEditable)
})

function onInput(event: Event): void {
  const input = (event.target as HTMLInputElement).value
  const parsed = ui.locale.parse(spec, input)
  draft.value = { text: input, value: parsed }
  value.value = parsed
}
</script>

<template>
  <input
    class="sc-input"
    type="text"
    autocomplete="off"
    data-allow-mismatch="attribute"
    :value="text"
    :readonly="!isEditable"
    @input="onInput"
    @blur="draft = undefined"
  />
</template>
