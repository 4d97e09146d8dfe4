<script setup lang="ts">
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'

/** A checkbox. In `display` mode it reads "Yes" or "No". */
const props = defineProps<InputProps>()
/** Whether the box is checked. */
const value = defineModel<boolean | null>()

const { t } = useUI()

function onChange(event: Event): void {
  value.value = (event.target as HTMLInputElement).checked
}
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="framePropsOf(props)"
    :text="t(value ? 'yes' : 'no')"
  >
    <input
      v-bind="control"
      class="sc-checkbox"
      type="checkbox"
      :checked="Boolean(value)"
      :disabled="!isEditable"
      @change="onChange"
    />
  </FieldFrame>
</template>
