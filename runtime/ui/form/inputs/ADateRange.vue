<script setup lang="ts">
import { useUI } from '../../context.ts'
import type { InputProps } from '../../types.ts'
import ADate from './ADate.vue'
import FieldFrame from '../controls/FieldFrame.vue'
import { frameOf } from '../controls/frame.ts'

type Range = Record<'start' | 'end', string | null>

const props = defineProps<InputProps>()
const value = defineModel<Range | null>()
const ui = useUI()

function change(end: keyof Range, date: string | null | undefined): void {
  const range = { start: null, end: null, ...value.value, [end]: date ?? null }
  value.value = range.start === null && range.end === null ? null : range
}
</script>

<template>
  <FieldFrame
    v-slot="{ control }"
    v-bind="frameOf(props)"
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
