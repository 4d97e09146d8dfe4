<script setup lang="ts">
import { computed, shallowRef } from 'vue'
import type { FieldOptions } from '../../../schema/definitions/field.ts'
import { hasZone } from '../../../schema/field-types/temporal.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import APopover from '../../parts/APopover.vue'
import type { InputProps } from '../../types.ts'
import { MonthCalendar } from '../controls/calendar.ts'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'
import TypedInput from '../controls/TypedInput.vue'

/** A date, a time or both, typed as the locale writes it or picked from a calendar. */
const props = defineProps<
  InputProps & {
    /** Which kind of value is edited. Default: `Date`. */
    fieldtype?: 'Date' | 'Time' | 'Datetime'
    /** The options of that field type, as in a doctype. */
    options?: FieldOptions
  }
>()
/** The value in ISO 8601. Text that cannot be read is given as it is, for validation to refuse. */
const value = defineModel<string | null>()

const ui = useUI()
const isOpen = shallowRef(false)
const spec = computed(() => ({ fieldtype: props.fieldtype ?? 'Date', options: props.options }))

/** Shows the order in which the locale writes a date, such as `mm/dd/yyyy`. */
const placeholder = computed(() => {
  const time = ui.t('timePlace')
  const date = ui.locale.dates
    .formatDate('2030-12-31', 'digits')
    .replace('2030', ui.t('yearPlace'))
    .replace('12', ui.t('monthPlace'))
    .replace('31', ui.t('dayPlace'))
  const byType = { Date: date, Time: time, Datetime: `${date} ${time}` }
  return byType[spec.value.fieldtype]
})

/** The day to select in the calendar. For a Datetime, that is its day in the user's time zone. */
const day = computed(() => {
  if (props.fieldtype !== 'Datetime') return value.value
  const [date] = ui.locale.dates.toWallClock(value.value ?? '') ?? []
  return date
})

/** Moves a Datetime to another day, and keeps its time of day. */
function datetimeOn(date: string): string | undefined {
  const { dates } = ui.locale
  const [, time = '00:00:00'] = dates.toWallClock(value.value ?? '') ?? []
  return dates.fromWallClock(date, time, hasZone(spec.value))
}

function pickDay(date: string): void {
  value.value = props.fieldtype === 'Datetime' ? datetimeOn(date) : date
  isOpen.value = false
}
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="framePropsOf(props)"
    :text="ui.locale.format(spec, value)"
  >
    <TypedInput
      v-bind="control"
      v-model="value"
      :spec="spec"
      :is-editable="isEditable"
      :placeholder="isEditable ? placeholder : undefined"
      @keydown.alt.down.prevent.stop="isOpen = true"
    />
    <APopover v-if="isEditable && fieldtype !== 'Time'" v-model:open="isOpen" align="end">
      <template #trigger>
        <AButton
          class="sc-inset"
          variant="quiet"
          icon="calendar"
          icon-only
          tabindex="-1"
          :label="ui.t('openCalendar')"
        />
      </template>
      <MonthCalendar :model-value="day" :label="label" takes-focus @update:model-value="pickDay" />
    </APopover>
  </FieldFrame>
</template>
