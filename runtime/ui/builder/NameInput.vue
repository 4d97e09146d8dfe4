<script setup lang="ts">
import { computed, shallowRef, watch } from 'vue'
import { lookupKey } from '../../schema/naming.ts'
import ATextInput from '../form/inputs/ATextInput.vue'
import AButton from '../parts/AButton.vue'
import type { FormMode } from '../types.ts'

/** A name counts only once it is whole, since much follows from it. With no `name` it is for a new thing, and has a button. */
const {
  name,
  label,
  taken,
  spell = (text: string) => text,
} = defineProps<{
  name?: string
  label: string
  taken: readonly string[]
  mode?: FormMode
  help?: string
  spell?: (text: string) => string
}>()
const emit = defineEmits<{ commit: [name: string, typed: string] }>()

const typed = shallowRef<string | null | undefined>(name)
watch(
  () => name,
  () => (typed.value = name),
)
const wanted = computed(() => spell(typed.value?.trim() ?? ''))
const error = computed(() => {
  if (!typed.value?.trim() || wanted.value === name) return undefined
  if (!lookupKey(wanted.value)) return 'It needs a letter or a digit.'
  return taken.some((other) => other !== name && lookupKey(other) === lookupKey(wanted.value))
    ? 'That name is taken.'
    : undefined
})

function commit(): void {
  if (error.value) return
  if (wanted.value && wanted.value !== name) emit('commit', wanted.value, typed.value!.trim())
  typed.value = name === undefined ? undefined : wanted.value || name
}
</script>

<template>
  <form class="sc-name" @submit.prevent="commit" @focusout="name !== undefined && commit()">
    <ATextInput
      v-model="typed"
      :label="label"
      :mode="mode"
      :error="error"
      :help="help"
      :placeholder="name === undefined ? label : undefined"
      :class="{ 'sc-name--new': name === undefined }"
    />
    <AButton
      v-if="name === undefined"
      type="submit"
      icon="plus"
      icon-only
      :label="`Add: ${label}`"
    />
  </form>
</template>
