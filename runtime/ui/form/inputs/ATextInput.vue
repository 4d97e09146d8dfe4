<script setup lang="ts">
import { computed } from 'vue'
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'

/** A box for one line of text, or for several. */
const props = defineProps<
  InputProps & {
    /** Takes several lines. */
    multiline?: boolean
    /** Shown while the box is empty. */
    placeholder?: string
    /** The HTML type of a one-line box, such as `email` or `password`. Default: `text`. */
    type?: string
    /** The HTML `autocomplete` of a one-line box. Default: `off`. */
    autocomplete?: string
  }
>()
/** The text, or null when the box is empty. */
const value = defineModel<string | null>()

/** An `<input>` would drop the line breaks of a value that has some. */
const isTextArea = computed(() => props.multiline || String(value.value).includes('\n'))

function onInput(event: Event): void {
  value.value = (event.target as HTMLInputElement | HTMLTextAreaElement).value || null
}
</script>

<template>
  <FieldFrame v-slot="{ control, isEditable }" v-bind="framePropsOf(props)" :text="value ?? ''">
    <textarea
      v-if="isTextArea"
      v-bind="control"
      class="sc-input"
      :rows="bare ? 1 : 3"
      :value="value"
      :placeholder="placeholder"
      :readonly="!isEditable"
      @input="onInput"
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
      @input="onInput"
    />
  </FieldFrame>
</template>
