<script setup lang="ts">
import { computed } from 'vue'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'
import SuggestInput from '../controls/SuggestInput.vue'

/** Free text, with `options` as suggestions. */
const props = defineProps<InputProps & { options?: readonly string[] }>()
const value = defineModel<string | null>()

const choices = computed(() => {
  const { options = [] } = props
  return options.includes(value.value!)
    ? options
    : options.filter((option) => option.toLowerCase().includes((value.value ?? '').toLowerCase()))
})
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="frameOf(props)" :text="value ?? ''">
    <SuggestInput
      v-bind="control"
      :model-value="value ?? ''"
      :choices="choices"
      :readonly="!isEditable"
      @update:model-value="value = $event || null"
      @pick="value = choices[$event]"
    />
  </FieldFrame>
</template>
