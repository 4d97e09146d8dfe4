<script setup lang="ts">
import type { InputProps } from '../../types.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'

/** A Display field: its label and help, and a value if the app has put one into the record. */
const props = defineProps<InputProps>()
const value = defineModel<unknown>()
</script>

<template>
  <FieldFrame
    v-bind="framePropsOf(props)"
    :mode="value === null ? 'read' : 'display'"
    :text="String(value)"
    is-group
  />
</template>
