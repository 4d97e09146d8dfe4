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
import { frameOf } from '../controls/frame.ts'
import TypedInput from '../controls/TypedInput.vue'

/** A date, a time or both, typed as the locale spells it or picked from a calendar. The value is ISO 8601. */
const props = defineProps<
  InputProps & { fieldtype?: 'Date' | 'Time' | 'Datetime'; options?: FieldOptions }
>()
const value = defineModel<string | null>()

const ui = useUI()
const isOpen = shallowRef(false)
const spec = computed(() => ({ fieldtype: props.fieldtype ?? 'Date', options: props.options }))
/** Shows the order in which this locale writes a date. */
const example = computed(() => {
  const date = ui.locale.dates
    .formatDate('2030-12-31', 'digits')
    .replace('2030', ui.t('yearPlace'))
    .replace('12', ui.t('monthPlace'))
    .replace('31', ui.t('dayPlace'))
  return { Date: date, Time: ui.t('timePlace'), Datetime: `${date} ${ui.t('timePlace')}` }[
    spec.value.fieldtype
  ]
})

const day = computed({
  get: () =>
    props.fieldtype === 'Datetime'
      ? ui.locale.dates.toWallClock(value.value ?? '')?.[0]
      : value.value,
  set(date) {
    const { dates } = ui.locale
    value.value =
      props.fieldtype === 'Datetime'
        ? dates.fromWallClock(
            date!,
            dates.toWallClock(value.value ?? '')?.[1] ?? '00:00:00',
            hasZone(spec.value),
          )
        : date
    isOpen.value = false
  },
})
</script>

<template>
  <FieldFrame
    v-slot="{ control, isEditable }"
    v-bind="frameOf(props)"
    :text="ui.locale.format(spec, value)"
  >
    <TypedInput
      v-bind="control"
      v-model="value"
      :spec="spec"
      :is-editable="isEditable"
      :placeholder="isEditable ? example : undefined"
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
      <MonthCalendar v-model="day" :label="label" takes-focus />
    </APopover>
  </FieldFrame>
</template>
