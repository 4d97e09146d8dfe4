<script setup lang="ts">
import { PopoverContent, PopoverRoot, PopoverTrigger } from 'reka-ui'

/** A panel that floats beside the button in its `trigger` slot. */
defineProps<{ align?: 'start' | 'end' }>()
const isOpen = defineModel<boolean>('open', { default: false })
</script>

<template>
  <PopoverRoot v-model:open="isOpen">
    <PopoverTrigger as-child>
      <slot name="trigger" />
    </PopoverTrigger>
    <PopoverContent
      class="sc-popup sc-popover"
      :align="align ?? 'start'"
      :side-offset="4"
      :collision-padding="8"
    >
      <slot />
    </PopoverContent>
  </PopoverRoot>
</template>
