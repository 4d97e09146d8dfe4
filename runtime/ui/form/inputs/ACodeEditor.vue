<script setup lang="ts">
import { computed, shallowRef, useTemplateRef, watch } from 'vue'
import { isSameJson } from '../../../schema/json.ts'
import { tryJson } from '../../../schema/spelling/json.ts'
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'

/** A text area for code or JSON. */
const props = defineProps<
  InputProps & {
    /** The value is JSON, edited as its text. */
    isJson?: boolean
  }
>()
const value = defineModel<unknown>()

const { t } = useUI()
const box = useTemplateRef('box')
/** What the user has typed, and its value. Broken text keeps the last valid value. */
const draft = shallowRef<{ text: string; value: unknown; isBroken: boolean }>()

/** The draft, unless the value has been changed from outside since, as by an undo. */
const currentDraft = computed(() =>
  draft.value && isSameJson(draft.value.value, value.value) ? draft.value : undefined,
)
const text = computed(() => currentDraft.value?.text ?? format(value.value))
const syntaxError = computed(() => (currentDraft.value?.isBroken ? t('invalidJson') : undefined))

function format(content: unknown): string {
  if (content === null || content === undefined) return ''
  return props.isJson ? JSON.stringify(content, null, 2) : String(content)
}

/** Returns undefined for JSON that is not valid. */
function parse(input: string): unknown {
  if (input.trim() === '') return null
  return props.isJson ? tryJson(input) : input
}

function onInput(event: Event): void {
  const input = (event.target as HTMLTextAreaElement).value
  const parsed = parse(input)
  if (parsed === undefined) {
    draft.value = { text: input, value: value.value, isBroken: true }
    return
  }
  draft.value = { text: input, value: parsed, isBroken: false }
  value.value = parsed
}

// An invalid control stops its form from being submitted, which would save the last valid text.
watch(syntaxError, (message) => box.value?.setCustomValidity(message ?? ''))
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="framePropsOf(props)"
    :error="syntaxError ?? error"
    :text="text"
  >
    <textarea
      ref="box"
      v-bind="control"
      class="sc-input sc-code"
      :rows="bare ? 1 : 4"
      spellcheck="false"
      :value="text"
      :readonly="!isEditable"
      @input="onInput"
    />
  </FieldFrame>
</template>
