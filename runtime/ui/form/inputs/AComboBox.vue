<script setup lang="ts">
import { computed } from 'vue'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'
import SuggestInput from '../controls/SuggestInput.vue'

/** A text box that suggests values, and takes any other text too. */
const props = defineProps<
  InputProps & {
    /** The suggestions. Those that contain the typed text are offered. */
    options?: readonly string[]
  }
>()
/** The text, or null when the box is empty. */
const value = defineModel<string | null>()

const choices = computed(() => {
  const { options = [] } = props
  // Once a suggestion has been taken, all are offered again, so that the user can pick another.
  if (options.some((option) => option === value.value)) return options

  const query = (value.value ?? '').toLowerCase()
  return options.filter((option) => option.toLowerCase().includes(query))
})

function onType(text: string): void {
  value.value = text || null
}

function pick(index: number): void {
  value.value = choices.value[index]
}
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="framePropsOf(props)" :text="value ?? ''">
    <SuggestInput
      v-bind="control"
      :model-value="value ?? ''"
      :choices="choices"
      :readonly="!isEditable"
      @update:model-value="onType"
      @pick="pick"
    />
  </FieldFrame>
</template>
