<script setup lang="ts">
/**
 * An input for the name of a doctype or of one of its parts. A rename changes other places too, so
 * the name is committed only on Enter or when the focus leaves, and not at each keystroke.
 */
import { computed, shallowRef, watch } from 'vue'
import { lookupKey } from '../../schema/naming.ts'
import ATextInput from '../form/inputs/ATextInput.vue'
import AButton from '../parts/AButton.vue'
import type { FormMode } from '../types.ts'

const {
  name,
  label,
  taken,
  toName = (input: string) => input,
} = defineProps<{
  /** The present name. Without it, the input names something new and has a button to add that. */
  name?: string
  label: string
  /** The names that are in use. */
  taken: readonly string[]
  mode?: FormMode
  help?: string
  /** Turns what was typed into a name. */
  toName?: (input: string) => string
}>()
const emit = defineEmits<{ commit: [name: string, input: string] }>()

const text = shallowRef<string | null | undefined>(name)
watch(
  () => name,
  () => {
    text.value = name
  },
)

const isNew = computed(() => name === undefined)
const input = computed(() => text.value?.trim() ?? '')
const newName = computed(() => toName(input.value))
const error = computed(() => {
  if (input.value === '' || newName.value === name) return undefined
  const key = lookupKey(newName.value)
  if (!key) return 'It needs a letter or a digit.'
  const isTaken = taken.some((other) => other !== name && lookupKey(other) === key)
  return isTaken ? 'That name is taken.' : undefined
})

function commit(): void {
  if (error.value) return
  const isChanged = newName.value !== '' && newName.value !== name
  if (isChanged) emit('commit', newName.value, input.value)
  // The input for something new is cleared for the next. An emptied name is put back.
  text.value = isNew.value ? undefined : newName.value || name
}

function onFocusout(): void {
  if (!isNew.value) commit()
}
</script>

<template>
  <form class="sc-name" @submit.prevent="commit" @focusout="onFocusout">
    <ATextInput
      v-model="text"
      :label="label"
      :mode="mode"
      :error="error"
      :help="help"
      :placeholder="isNew ? label : undefined"
      :class="{ 'sc-name--new': isNew }"
    />
    <AButton v-if="isNew" type="submit" icon="plus" icon-only :label="`Add: ${label}`" />
  </form>
</template>
