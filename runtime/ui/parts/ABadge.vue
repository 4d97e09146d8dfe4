<script setup lang="ts">
import { toSlug } from '../../schema/naming.ts'
import { toneOf } from './tones.ts'

defineProps<{
  text: string
  /** All the values that it can have, which decide its colour. */ among?: readonly string[]
}>()
</script>

<template>
  <span :class="['sc-badge', `sc-tone--${toneOf(text, among)}`, `sc-value--${toSlug(text)}`]">{{
    text
  }}</span>
</template>
