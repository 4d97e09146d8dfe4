<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import type { ValueSpec } from '../../../schema/field-types/field-type.ts'
import { isSameJson } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'

/** A text box for a value that has a spelling. What the user types stays as typed until they leave it. */
const { spec, isEditable } = defineProps<{ spec: ValueSpec; isEditable: boolean }>()
const value = defineModel<unknown>()
const ui = useUI()
const typed = shallowRef<{ text: string; value: unknown }>()

const text = computed(() =>
  typed.value && isSameJson(typed.value.value, value.value)
    ? typed.value.text
    : ui.locale.format(spec, value.value, isEditable),
)

function onInput(event: Event): void {
  const { value: written } = event.target as HTMLInputElement
  typed.value = { text: written, value: ui.locale.parse(spec, written) }
  value.value = typed.value.value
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
    @blur="typed = undefined"
  />
</template>
