<script setup lang="ts">
import { useIsMounted, useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import { MonthCalendar } from '../controls/calendar.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'

/** A calendar that is always open. */
const props = defineProps<InputProps>()
/** The selected day, as an ISO date. */
const value = defineModel<string | null>()

const ui = useUI()
// Only the browser renders the calendar. The server knows neither today's date in the user's time
// zone, nor the day on which their week starts.
const isMounted = useIsMounted()
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="framePropsOf(props)"
    :text="ui.locale.format({ fieldtype: 'Date' }, value)"
    is-group
  >
    <div v-bind="control" class="sc-date-picker">
      <MonthCalendar v-if="isMounted" v-model="value" :label="label" :is-read-only="!isEditable" />
    </div>
  </FieldFrame>
</template>
