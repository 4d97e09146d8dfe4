<script setup lang="ts">
import FieldFrame from './FieldFrame.vue'

defineProps<{ text?: string, isNumber?: boolean }>()
</script>

<template>
  <FieldFrame v-slot="{ control }">
    <output :id="control.id" :class="['sc-value', { 'sc-number': isNumber }]" aria-live="off">{{ text }}</output>
  </FieldFrame>
</template>
