<script setup lang="ts">
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

defineProps<{ mode?: FormMode }>()
const value = defineModel<boolean | null>()
</script>

<template>
  <FieldFrame v-slot="{ control }">
    <input v-model="value" v-bind="control" class="sc-checkbox" type="checkbox" :disabled="mode && mode !== 'edit'">
  </FieldFrame>
</template>
