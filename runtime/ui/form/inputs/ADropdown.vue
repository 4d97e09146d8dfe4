<script setup lang="ts">
import { computed } from 'vue'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'

const props = defineProps<
  InputProps & {
    options?: readonly (string | { value: string; label: string })[]
    /** It offers no empty choice. */ isFilled?: boolean
  }
>()
const value = defineModel<string | null>()

/** A stored value that is no longer a choice is still shown. */
const choices = computed(() => {
  const listed = (props.options ?? []).map((option) =>
    typeof option === 'string' ? { value: option, label: option } : option,
  )
  const isListed = !value.value || listed.some((choice) => choice.value === value.value)
  return [
    ...((props.required || props.isFilled) && value.value ? [] : [{ value: '', label: '' }]),
    ...listed,
    ...(isListed ? [] : [{ value: value.value!, label: value.value! }]),
  ]
})
const text = computed(
  () => choices.value.find((choice) => choice.value === value.value)?.label ?? '',
)
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="frameOf(props)" :text="text">
    <select
      v-if="isEditable"
      v-bind="control"
      class="sc-input sc-select"
      @change="value = ($event.target as HTMLSelectElement).value || null"
    >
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
