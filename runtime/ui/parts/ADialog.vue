<script setup lang="ts">
import { DialogContent, DialogOverlay, DialogRoot, DialogTitle } from 'reka-ui'
import { computed, onUnmounted } from 'vue'

/** A modal dialog. It is open for as long as it is rendered. */
const { kind } = defineProps<{
  title: string
  kind: 'question' | 'panel' | 'palette' | 'form'
  /** How many other dialogs are open below this one. */
  depth?: number
}>()
const emit = defineEmits<{ close: [] }>()

const isTitleShown = computed(() => kind === 'question' || kind === 'form')

// The focus goes back to where it was when the dialog opened. The server has no document.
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
        <DialogTitle :class="isTitleShown ? 'sc-dialog-title' : 'sc-unseen'">
          {{ title }}
        </DialogTitle>
        <slot />
      </DialogContent>
    </DialogOverlay>
  </DialogRoot>
</template>
