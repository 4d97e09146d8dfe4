<script setup lang="ts">
import { DialogContent, DialogOverlay, DialogRoot, DialogTitle } from 'reka-ui'
import { onUnmounted } from 'vue'

/** It is open for as long as it is rendered. */
defineProps<{
  title: string
  kind: 'question' | 'panel' | 'palette' | 'form'
  /** How many lie below it. */ depth?: number
}>()
const emit = defineEmits<{ close: [] }>()

const opener = globalThis.document?.activeElement as HTMLElement | null | undefined
onUnmounted(() => opener?.focus({ preventScroll: true }))
</script>

<template>
  <DialogRoot open @update:open="emit('close')">
    <DialogOverlay class="sc-root sc-backdrop" :style="{ '--sc-depth': depth }">
      <DialogContent
        :class="['sc-dialog', `sc-dialog--${kind}`]"
        :role="kind === 'question' ? 'alertdialog' : 'dialog'"
        :aria-describedby="undefined"
        @close-auto-focus.prevent
      >
        <DialogTitle
          :class="kind === 'question' || kind === 'form' ? 'sc-dialog-title' : 'sc-unseen'"
        >
          {{ title }}
        </DialogTitle>
        <slot />
      </DialogContent>
    </DialogOverlay>
  </DialogRoot>
</template>
