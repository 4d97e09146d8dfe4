<script setup lang="ts">
import { computed, onBeforeUnmount, shallowRef, useId } from 'vue'
import type { InputProps } from '../../types.ts'
import LocalText from '../../parts/LocalText.vue'

/** The label, help and error around a control. In `display` mode, `text` stands in the control's place. */
const props = defineProps<
  InputProps & {
    text?: string
    /** The slot is no form control that a label can point to. */ isGroup?: boolean
  }
>()

/** Half a date is no error yet. */
const TYPING_MS = 800
const id = useId()
const isTyping = shallowRef(false)
let pause: ReturnType<typeof setTimeout> | undefined

function onInput(): void {
  clearTimeout(pause)
  isTyping.value ||= !props.error
  pause = setTimeout(() => (isTyping.value = false), TYPING_MS)
}
onBeforeUnmount(() => clearTimeout(pause))

const shownError = computed(() => (isTyping.value ? undefined : props.error))
const isText = computed(() => props.mode === 'display' && props.text !== undefined)
const control = computed(() => ({
  id,
  'aria-describedby': shownError.value || props.help ? `${id}-note` : undefined,
  'aria-invalid': shownError.value ? true : undefined,
  ...(props.isGroup
    ? { role: 'group', 'aria-labelledby': `${id}-label` }
    : { 'aria-required': props.required || undefined, disabled: props.disabled }),
}))
</script>

<template>
  <div
    :class="['sc-field', `sc-mode--${mode ?? 'edit'}`, { 'sc-field--bare': bare }]"
    @input.capture="onInput"
    @focusout="isTyping = false"
  >
    <component
      :is="isGroup || isText ? 'span' : 'label'"
      v-if="label"
      :id="`${id}-label`"
      :for="isGroup || isText ? undefined : id"
      :class="
        bare
          ? 'sc-unseen'
          : ['sc-label', { 'sc-required': required && (mode ?? 'edit') === 'edit' }]
      "
    >
      {{ label }}
    </component>
    <div class="sc-control">
      <LocalText v-if="isText" class="sc-text" :text="text || '—'" />
      <slot v-else :control="control" :is-editable="(mode ?? 'edit') === 'edit' && !disabled" />
    </div>
    <p
      v-if="shownError || help"
      :id="`${id}-note`"
      :class="bare ? 'sc-unseen' : shownError ? 'sc-error' : 'sc-help'"
      v-text="shownError ?? help"
    />
  </div>
</template>
