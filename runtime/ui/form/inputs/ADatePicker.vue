<script setup lang="ts">
import { useIsMounted, useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import { MonthCalendar } from '../controls/calendar.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'

/** A calendar that is always open. The value is an ISO date. */
const props = defineProps<InputProps>()
const value = defineModel<string | null>()
const ui = useUI()
// The server does not know the user's day, or which day starts their week.
const isMounted = useIsMounted()
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="frameOf(props)"
    :text="ui.locale.format({ fieldtype: 'Date' }, value)"
    is-group
  >
    <div v-bind="control" class="sc-date-picker">
      <MonthCalendar v-if="isMounted" v-model="value" :label="label" :is-read-only="!isEditable" />
    </div>
  </FieldFrame>
</template>
