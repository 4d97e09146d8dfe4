<script setup lang="ts">
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'

const props = defineProps<InputProps>()
const value = defineModel<boolean | null>()
const { t } = useUI()
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="frameOf(props)"
    :text="t(value ? 'yes' : 'no')"
  >
    <input
      v-bind="control"
      class="sc-checkbox"
      type="checkbox"
      :checked="Boolean(value)"
      :disabled="!isEditable"
      @change="value = ($event.target as HTMLInputElement).checked"
    />
  </FieldFrame>
</template>
