<script setup lang="ts">
import { useTimeoutFn } from '@vueuse/core'
import { computed, shallowRef, useId } from 'vue'
import LocalText from '../../parts/LocalText.vue'
import type { InputProps } from '../../types.ts'

/**
 * The label, help and error around a control. Its slot gets `control`, the attributes that tie the
 * control to those texts, and `isEditable`.
 */
const props = defineProps<
  InputProps & {
    /** The value as text, which replaces the control in `display` mode. */
    text?: string
    /** The slot holds a group of controls, which a `<label>` cannot point to. */
    isGroup?: boolean
  }
>()

const TYPING_PAUSE_MS = 800

const id = useId()
const isTyping = shallowRef(false)
const pause = useTimeoutFn(stopTyping, TYPING_PAUSE_MS, { immediate: false })

/** A new error waits for a pause, since half a date is no mistake yet. One that is shown stays. */
function onInput(): void {
  if (!props.error) isTyping.value = true
  pause.start()
}

function stopTyping(): void {
  isTyping.value = false
}

const currentMode = computed(() => props.mode ?? 'edit')
const isEditable = computed(() => currentMode.value === 'edit' && !props.disabled)
const isText = computed(() => props.mode === 'display' && props.text !== undefined)
const hasSingleControl = computed(() => !props.isGroup && !isText.value)
const shownError = computed(() => (isTyping.value ? undefined : props.error))
const hasNote = computed(() => Boolean(shownError.value || props.help))

const labelClass = computed(() => {
  if (props.bare) return 'sc-unseen'
  return ['sc-label', { 'sc-required': props.required && currentMode.value === 'edit' }]
})

const noteClass = computed(() => {
  if (props.bare) return 'sc-unseen'
  return shownError.value ? 'sc-error' : 'sc-help'
})

const control = computed(() => {
  const common = {
    id,
    'aria-describedby': hasNote.value ? `${id}-note` : undefined,
    'aria-invalid': shownError.value ? true : undefined,
  }
  if (props.isGroup) return { ...common, role: 'group', 'aria-labelledby': `${id}-label` }
  return { ...common, 'aria-required': props.required || undefined, disabled: props.disabled }
})
</script>

<template>
  <div
    :class="['sc-field', `sc-mode--${currentMode}`, { 'sc-field--bare': bare }]"
    @input.capture="onInput"
    @focusout="stopTyping"
  >
    <component
      :is="hasSingleControl ? 'label' : 'span'"
      v-if="label"
      :id="`${id}-label`"
      :for="hasSingleControl ? id : undefined"
      :class="labelClass"
    >
      {{ label }}
    </component>
    <div class="sc-control">
      <LocalText v-if="isText" class="sc-text" :text="text || '—'" />
      <slot v-else :control="control" :is-editable="isEditable" />
    </div>
    <p v-if="hasNote" :id="`${id}-note`" :class="noteClass" v-text="shownError ?? help" />
  </div>
</template>
