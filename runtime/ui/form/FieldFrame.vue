<script setup lang="ts">
import { computed, useId } from 'vue'

const props = defineProps<{ label?: string, help?: string, error?: string, required?: boolean, isCell?: boolean }>()

const id = useId()
/** The attributes that tie a control to its label and its message. */
const control = computed(() => ({
  id,
  'aria-invalid': props.error ? true : undefined,
  'aria-required': props.required || undefined,
  'aria-describedby': props.error || props.help ? `${id}-note` : undefined,
}))
</script>

<template>
  <div class="sc-field">
    <label :for="id" :class="['sc-label', { 'sc-visually-hidden': isCell, 'sc-label--required': required }]">{{ label }}</label>
    <slot :control="control" />
    <p v-if="error" :id="`${id}-note`" class="sc-field-error">
      {{ error }}
    </p>
    <p v-else-if="help && !isCell" :id="`${id}-note`" class="sc-help">
      {{ help }}
    </p>
  </div>
</template>
