<script setup lang="ts">
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import ADate from './ADate.vue'
import FieldFrame from '../controls/FieldFrame.vue'
import { framePropsOf } from '../controls/frame-props.ts'

type Range = Record<'start' | 'end', string | null>

/** Two dates, either of which may be empty. With both empty, the value is null. */
const props = defineProps<InputProps>()
const value = defineModel<Range | null>()

const ui = useUI()

function change(bound: keyof Range, date: string | null | undefined): void {
  const range = { start: null, end: null, ...value.value, [bound]: date ?? null }
  const isEmpty = range.start === null && range.end === null
  value.value = isEmpty ? null : range
}
</script>

<template>
  <FieldFrame
    v-slot="{ control }"
    v-bind="framePropsOf(props)"
    :text="ui.locale.format({ fieldtype: 'DateRange' }, value)"
    is-group
  >
    <div v-bind="control" class="sc-range" tabindex="-1">
      <ADate
        :model-value="value?.start"
        :label="ui.t('rangeStart', { label })"
        :mode="mode"
        :disabled="disabled"
        bare
        @update:model-value="change('start', $event)"
      />
      <span aria-hidden="true">–</span>
      <ADate
        :model-value="value?.end"
        :label="ui.t('rangeEnd', { label })"
        :mode="mode"
        :disabled="disabled"
        bare
        @update:model-value="change('end', $event)"
      />
    </div>
  </FieldFrame>
</template>
