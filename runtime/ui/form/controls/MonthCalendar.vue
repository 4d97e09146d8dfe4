<script setup lang="ts">
import { parseDate, today, type DateValue } from '@internationalized/date'
import {
  CalendarCell,
  CalendarCellTrigger,
  CalendarGrid,
  CalendarGridBody,
  CalendarGridHead,
  CalendarGridRow,
  CalendarHeadCell,
  CalendarHeader,
  CalendarHeading,
  CalendarNext,
  CalendarPrev,
  CalendarRoot,
} from 'reka-ui'
import { computed } from 'vue'
import { useUI } from '../../context.ts'
import Icon from '../../parts/Icon.vue'

/** One month to pick a day from. The value is an ISO date. */
defineProps<{ label?: string; isReadOnly?: boolean; takesFocus?: boolean }>()
const value = defineModel<string | null>()

const ui = useUI()

const date = computed({
  get(): DateValue | undefined {
    // Text that could not be read as a date is kept as the value, and selects no day.
    const text = value.value
    if (!text || ui.locale.dates.parseDate(text) !== text) return undefined
    return parseDate(text)
  },
  set(picked) {
    value.value = picked?.toString() ?? null
  },
})
</script>

<template>
  <CalendarRoot
    v-slot="{ grid, weekDays }"
    v-model="date"
    class="sc-calendar"
    :locale="ui.locale.tag"
    :default-placeholder="date ?? today(ui.locale.dates.timeZone)"
    :calendar-label="label"
    :readonly="isReadOnly"
    :initial-focus="takesFocus"
    fixed-weeks
    prevent-deselect
  >
    <CalendarHeader class="sc-calendar-header">
      <CalendarPrev
        class="sc-button sc-button--quiet sc-button--icon"
        :aria-label="ui.t('previousMonth')"
      >
        <Icon name="chevron-left" />
      </CalendarPrev>
      <CalendarHeading />
      <CalendarNext
        class="sc-button sc-button--quiet sc-button--icon"
        :aria-label="ui.t('nextMonth')"
      >
        <Icon name="chevron-right" />
      </CalendarNext>
    </CalendarHeader>
    <CalendarGrid v-for="month in grid" :key="month.value.toString()">
      <CalendarGridHead>
        <CalendarGridRow>
          <CalendarHeadCell v-for="(day, index) in weekDays" :key="index">
            {{ day }}
          </CalendarHeadCell>
        </CalendarGridRow>
      </CalendarGridHead>
      <CalendarGridBody>
        <CalendarGridRow v-for="(week, index) in month.rows" :key="index">
          <CalendarCell v-for="day in week" :key="day.toString()" :date="day">
            <CalendarCellTrigger class="sc-day" :day="day" :month="month.value" />
          </CalendarCell>
        </CalendarGridRow>
      </CalendarGridBody>
    </CalendarGrid>
  </CalendarRoot>
</template>
