<script setup lang="ts">
import { computed, shallowRef, useTemplateRef, watch } from 'vue'
import { isSameJson } from '../../../schema/json.ts'
import { tryJson } from '../../../schema/spelling/json.ts'
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'

const props = defineProps<
  InputProps & { /** The value is JSON, edited as its text. */ isJson?: boolean }
>()
const value = defineModel<unknown>()

const { t } = useUI()
const box = useTemplateRef('box')
const typed = shallowRef<{ text: string; value: unknown; isBroken: boolean }>()
const current = computed(() =>
  typed.value && isSameJson(typed.value.value, value.value) ? typed.value : undefined,
)
const text = computed(
  () =>
    current.value?.text ??
    ((value.value ?? null) === null
      ? ''
      : props.isJson
        ? JSON.stringify(value.value, null, 2)
        : String(value.value)),
)
const syntaxError = computed(() => (current.value?.isBroken ? t('invalidJson') : undefined))

function onInput(): void {
  const written = box.value!.value
  const read = written.trim() === '' ? null : props.isJson ? tryJson(written) : written
  typed.value = {
    text: written,
    value: read === undefined ? value.value : read,
    isBroken: read === undefined,
  }
  if (read !== undefined) value.value = read
}
// This holds a form back, which would otherwise save the last valid text.
watch(syntaxError, (message) => box.value?.setCustomValidity(message ?? ''))
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="frameOf(props)"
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
