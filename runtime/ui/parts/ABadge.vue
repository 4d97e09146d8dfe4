<script setup lang="ts">
import { toSlug } from '../../schema/naming.ts'
import { toneOf } from './tones.ts'

/** A value as a coloured label, such as a workflow state. */
defineProps<{
  text: string
  /** All the values that the field can have. The position among them decides the colour. */
  among?: readonly string[]
}>()
</script>

<template>
  <span :class="['sc-badge', `sc-tone--${toneOf(text, among)}`, `sc-value--${toSlug(text)}`]">{{
    text
  }}</span>
</template>
