<script setup lang="ts">
import { computed } from 'vue'
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

const props = defineProps<{ mode?: FormMode, options?: readonly string[] }>()
const value = defineModel<string | null>()

// A stored value that is no longer offered must still show.
const choices = computed(() => [...new Set([...props.options ?? [], ...value.value ? [value.value] : []])])
</script>

<template>
  <FieldFrame v-slot="{ control }">
    <select v-bind="control" class="sc-input" :disabled="mode && mode !== 'edit'" @change="value = ($event.target as HTMLSelectElement).value || null">
      <option value="" :selected="!value" />
      <option v-for="choice in choices" :key="choice" :value="choice" :selected="choice === value">
        {{ choice }}
      </option>
    </select>
  </FieldFrame>
</template>
