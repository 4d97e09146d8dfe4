<script setup lang="ts">
import { computed } from 'vue'
import { toLocalTime, useIsMounted } from '../format.ts'
import type { FormMode } from '../types.ts'
import FieldFrame from './FieldFrame.vue'

const props = defineProps<{ mode?: FormMode, type?: 'date' | 'time' | 'datetime-local', /** The value is a UTC instant, shown in the user's zone. */ isInstant?: boolean }>()
const value = defineModel<string | null>()
const isMounted = useIsMounted()

const shown = computed(() => {
  const text = value.value ?? ''
  return (props.isInstant && isMounted.value && text ? toLocalTime(text) : text).replace(/(?:\.\d+)?Z?$/, '').replace(/(\d\d:\d\d):00$/, '$1')
})

function onInput(event: Event): void {
  const typed = (event.target as HTMLInputElement).value
  value.value = typed && props.isInstant ? new Date(typed).toJSON()?.replace('.000Z', 'Z') ?? typed : typed || null
}
</script>

<template>
  <FieldFrame v-slot="{ control }">
    <input v-bind="control" class="sc-input" :type="type ?? 'date'" :value="shown" :readonly="mode && mode !== 'edit'" @input="onInput">
  </FieldFrame>
</template>
