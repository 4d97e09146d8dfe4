<script setup lang="ts">
import { ref, watch } from 'vue'
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

const props = defineProps<{ mode?: FormMode, /** Keeps every digit, by giving the value as a string. */ exact?: boolean }>()
const value = defineModel<string | number | null>()
const typed = ref(String(value.value ?? ''))

/** Text that is no number is passed on as it is, so that validation can name it. */
function read(text: string): string | number | null {
  const trimmed = text.trim()
  return trimmed === '' ? null : !props.exact && /^-?\d{1,15}(?:\.\d+)?$/.test(trimmed) ? Number(trimmed) : trimmed
}

watch(value, (next) => {
  if (read(typed.value) !== (next ?? null)) typed.value = String(next ?? '')
})

function onInput(event: Event): void {
  typed.value = (event.target as HTMLInputElement).value
  value.value = read(typed.value)
}
</script>

<template>
  <FieldFrame v-slot="{ control }">
    <input v-bind="control" class="sc-input sc-number" type="text" inputmode="decimal" autocomplete="off" :value="typed" :readonly="mode && mode !== 'edit'" @input="onInput">
  </FieldFrame>
</template>
