<script setup lang="ts">
import { onBeforeUnmount, onMounted } from 'vue'
import PaletteDialog from './PaletteDialog.vue'
import type { Command } from './types.ts'

export interface PaletteProps {
  /** What matches the text, shown at once. */
  commands?: (text: string) => readonly Command[]
  /** More results, which may take a while. */
  search?: (text: string) => readonly Command[] | Promise<readonly Command[]>
  placeholder?: string
}

/** Ctrl or Cmd with K opens it. */
defineProps<PaletteProps>()
const emit = defineEmits<{ select: [command: Command] }>()
const isOpen = defineModel<boolean>('open', { default: false })

function onKeydown(event: KeyboardEvent): void {
  if (event.key?.toLowerCase() !== 'k' || !(event.ctrlKey || event.metaKey)) return
  event.preventDefault()
  isOpen.value = !isOpen.value
}
onMounted(() => addEventListener('keydown', onKeydown))
onBeforeUnmount(() => removeEventListener('keydown', onKeydown))

function choose(command: Command): void {
  isOpen.value = false
  emit('select', command)
  // After the dialog has given the focus back.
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
