<script setup lang="ts">
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

defineProps<{ mode?: FormMode, label?: string }>()
const value = defineModel<{ start: string | null, end: string | null } | null>()

function setBound(bound: 'start' | 'end', event: Event): void {
  const range = { start: null, end: null, ...value.value, [bound]: (event.target as HTMLInputElement).value || null }
  value.value = range.start ?? range.end ? range : null
}
</script>

<template>
  <FieldFrame v-slot="{ control }" :label="label">
    <div class="sc-joined">
      <input v-bind="control" class="sc-input" type="date" :value="value?.start ?? ''" :readonly="mode && mode !== 'edit'" @input="setBound('start', $event)">
      <input class="sc-input" type="date" :aria-label="`${label}, until`" :value="value?.end ?? ''" :readonly="mode && mode !== 'edit'" @input="setBound('end', $event)">
    </div>
  </FieldFrame>
</template>
