<script setup lang="ts">
import { computed } from 'vue'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'

/** A choice of one value from a list. */
const props = defineProps<
  InputProps & {
    /** The choices: texts, or values with the labels to show for them. */
    options?: readonly (string | { value: string; label: string })[]
    /** Offers no empty choice once there is a value, without marking the field as required. */
    isFilled?: boolean
  }
>()
/** The chosen value, or null for none. */
const value = defineModel<string | null>()

const choices = computed(() => {
  const current = value.value
  const listed = (props.options ?? []).map((option) =>
    typeof option === 'string' ? { value: option, label: option } : option,
  )

  // A stored value that is no longer one of the options is still shown.
  if (current && !listed.some((choice) => choice.value === current)) {
    listed.push({ value: current, label: current })
  }
  const mustStayFilled = current && (props.required || props.isFilled)
  if (!mustStayFilled) listed.unshift({ value: '', label: '' })
  return listed
})

const text = computed(() => {
  const chosen = choices.value.find((choice) => choice.value === value.value)
  return chosen?.label ?? ''
})

function onChange(event: Event): void {
  value.value = (event.target as HTMLSelectElement).value || null
}
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="framePropsOf(props)" :text="text">
    <select v-if="isEditable" v-bind="control" class="sc-input sc-select" @change="onChange">
      <option
        v-for="choice in choices"
        :key="choice.value"
        :value="choice.value"
        :selected="choice.value === (value ?? '')"
      >
        {{ choice.label }}
      </option>
    </select>
    <input v-else v-bind="control" class="sc-input" readonly :value="text" />
  </FieldFrame>
</template>
