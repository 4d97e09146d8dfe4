<script setup lang="ts">
import { own } from '../../schema/json.ts'
import { ICONS } from './icons.ts'

defineOptions({ name: 'StonecropIcon' })
/** A decorative icon, by its name in `ICONS`. */
defineProps<{ name: string }>()
</script>

<template>
  <svg
    class="sc-icon"
    viewBox="0 0 16 16"
    width="16"
    height="16"
    fill="none"
    stroke="currentColor"
    stroke-width="1.5"
    stroke-linecap="round"
    stroke-linejoin="round"
    aria-hidden="true"
  >
    <path :d="own(ICONS, name)" />
  </svg>
</template>
