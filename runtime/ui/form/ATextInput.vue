<script setup lang="ts">
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

defineProps<{ mode?: FormMode, multiline?: boolean, placeholder?: string }>()
const value = defineModel<string | null>()

function onInput(event: Event): void {
  value.value = (event.target as HTMLInputElement).value || null
}
</script>

<template>
  <FieldFrame v-slot="{ control }">
    <textarea v-if="multiline" v-bind="control" class="sc-input" rows="3" :value="value ?? ''" :readonly="mode && mode !== 'edit'" @input="onInput" />
    <input v-else v-bind="control" class="sc-input" type="text" autocomplete="off" :placeholder="placeholder" :value="value ?? ''" :readonly="mode && mode !== 'edit'" @input="onInput">
  </FieldFrame>
</template>
