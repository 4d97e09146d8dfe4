<script setup lang="ts">
import { ref, watch } from 'vue'
import { isSameJson, parseJson } from '../../schema/json.ts'
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

const props = defineProps<{ mode?: FormMode, error?: string, /** The value is JSON, edited as its text. */ isJson?: boolean }>()
const value = defineModel<unknown>()

const toText = (next: unknown): string => next === null || next === undefined ? '' : props.isJson ? JSON.stringify(next, null, 2) : String(next)
const read = (text: string): unknown => text.trim() === '' ? null : props.isJson ? parseJson(text) : text
const typed = ref(toText(value.value))
const syntaxError = ref('')
let lastRead = value.value

watch(value, (next) => {
  if (!isSameJson(next, lastRead)) [typed.value, syntaxError.value, lastRead] = [toText(next), '', next]
})

function onInput(event: Event): void {
  const textarea = event.target as HTMLTextAreaElement
  typed.value = textarea.value
  try {
    value.value = lastRead = read(typed.value)
    syntaxError.value = ''
  }
  catch {
    syntaxError.value = 'This is not valid JSON yet.'
  }
  // The browser then holds the form back, which would otherwise save the last valid text.
  textarea.setCustomValidity(syntaxError.value)
}
</script>

<template>
  <FieldFrame v-slot="{ control }" :error="syntaxError || error">
    <textarea v-bind="control" class="sc-input sc-code" rows="4" spellcheck="false" :value="typed" :readonly="mode && mode !== 'edit'" @input="onInput" />
  </FieldFrame>
</template>
