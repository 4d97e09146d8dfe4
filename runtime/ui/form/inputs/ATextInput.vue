<script setup lang="ts">
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'

const props = defineProps<
  InputProps & { multiline?: boolean; placeholder?: string; type?: string; autocomplete?: string }
>()
const value = defineModel<string | null>()
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="frameOf(props)" :text="value ?? ''">
    <!-- An input would drop the line breaks of a value that has some. -->
    <textarea
      v-if="multiline || String(value).includes('\n')"
      v-bind="control"
      class="sc-input"
      :rows="bare ? 1 : 3"
      :value="value"
      :placeholder="placeholder"
      :readonly="!isEditable"
      @input="value = ($event.target as HTMLTextAreaElement).value || null"
    />
    <input
      v-else
      v-bind="control"
      class="sc-input"
      :type="type ?? 'text'"
      :autocomplete="autocomplete ?? 'off'"
      :value="value"
      :placeholder="placeholder"
      :readonly="!isEditable"
      @input="value = ($event.target as HTMLInputElement).value || null"
    />
  </FieldFrame>
</template>
