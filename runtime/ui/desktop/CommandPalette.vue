<script setup lang="ts">
/**
 * A dialog that finds commands and records as the user types. Ctrl+K or Cmd+K opens and closes it.
 *
 * @example <CommandPalette :search="findCustomers" @select="onSelect" />
 */
import { useEventListener } from '@vueuse/core'
import PaletteDialog from './PaletteDialog.vue'
import { isShortcut } from './shortcut.ts'
import type { Command, PaletteProps } from './types.ts'

defineProps<PaletteProps>()
const emit = defineEmits<{
  /** A result was chosen. Its `action` is called once the dialog has closed. */
  select: [command: Command]
}>()
/** Whether the dialog is open. */
const isOpen = defineModel<boolean>('open', { default: false })

useEventListener('keydown', (event) => {
  if (!isShortcut(event, 'k')) return
  event.preventDefault()
  isOpen.value = !isOpen.value
})

function choose(command: Command): void {
  isOpen.value = false
  emit('select', command)
  // The action runs only after the closing dialog has given the focus back.
  setTimeout(() => command.action?.())
}
</script>

<template>
  <PaletteDialog
    v-if="isOpen"
    v-bind="{ commands, search, placeholder }"
    @choose="choose"
    @close="isOpen = false"
  />
</template>
