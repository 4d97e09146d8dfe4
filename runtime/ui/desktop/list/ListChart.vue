<script setup lang="ts">
import { computed } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useChanges } from '../../../core/records/use-changes.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { hasDate } from '../../../schema/field-types/traits.ts'
import { useUI } from '../../context.ts'
import { isNumeric, typed } from '../../fields.ts'
import ADropdown from '../../form/inputs/ADropdown.vue'
import LocalText from '../../parts/LocalText.vue'
import type { FormField } from '../../types.ts'
import type { Query } from '../types.ts'
import { pathOf, rowSetOf, textIn } from './query.ts'

/** Bars for all the rows that match, not only those on this page. Dates are grouped by month. */
const props = defineProps<{
  meta: ResolvedDoctypeMeta
  groupable: readonly FormField[]
  columns: readonly FormField[]
  query: Query
}>()
const emit = defineEmits<{ change: [changes: Query] }>()

const MOST_BARS = 12
const ui = useUI()
const { t } = ui
const stonecrop = requireStonecrop()
const summable = computed(() =>
  props.columns.filter((field) => isNumeric(field) && !field.multiple).map(typed),
)
const group = computed(() =>
  typed(
    props.groupable.find((field) => field.fieldname === textIn(props.query, 'chart')) ??
      props.groupable[0]!,
  ),
)
const summed = computed(() =>
  summable.value.find((field) => field.fieldname === textIn(props.query, 'sum')),
)
const isByMonth = computed(() => hasDate(group.value))

const request = computed(() => ({
  ...rowSetOf(props.query),
  // By the key too, since two records may share a title.
  groupBy: isByMonth.value
    ? [`${group.value.fieldname}:month`]
    : [...new Set([pathOf(props.meta, group.value.fieldname), group.value.fieldname])],
  metrics: [summed.value ? `sum:${summed.value.fieldname}` : 'count'],
}))
useChanges(
  stonecrop,
  () => props.meta.name,
  () => refresh({ isQuiet: true }),
)
const {
  data: groups,
  error,
  refresh,
} = useLoad(
  stonecrop,
  () => JSON.stringify(['chart', props.meta.slug, request.value, stonecrop.revision.value]),
  async (signal) => {
    const asked = request.value
    return (await stonecrop.getClient()!.aggregate!(props.meta.slug, { ...asked, signal })).map(
      (row) => ({
        key: row[asked.groupBy[0]!],
        value: (row[asked.metrics[0]!] as string | number) ?? 0,
      }),
    )
  },
)

const bars = computed(() => {
  const all = groups.value ?? []
  const shown = isByMonth.value
    ? all.slice(-MOST_BARS)
    : all
        .toSorted((first, second) => Number(second.value) - Number(first.value))
        .slice(0, MOST_BARS)
  const longest = Math.max(...shown.map(({ value }) => Math.abs(Number(value)))) || 1
  return shown.map(({ key, value }) => ({
    label:
      key === null
        ? t('emptyValue')
        : isByMonth.value
          ? ui.locale.dates.formatDate(String(key), 'month')
          : ui.locale.format(group.value, key),
    text: summed.value ? ui.locale.format(summed.value, value) : ui.locale.numbers.format(value),
    width: `${(Math.abs(Number(value)) / longest) * 100}%`,
    isNegative: Number(value) < 0,
  }))
})
</script>

<template>
  <section class="sc-chart" :aria-label="t('chart')">
    <div class="sc-stack">
      <ADropdown
        :model-value="group.fieldname"
        :label="t('groupBy')"
        is-filled
        :options="groupable.map((field) => ({ value: field.fieldname, label: typed(field).label }))"
        @update:model-value="emit('change', { chart: $event! })"
      />
      <ADropdown
        :model-value="summed?.fieldname ?? '.'"
        :label="t('measure')"
        is-filled
        :options="[
          { value: '.', label: t('count') },
          ...summable.map(({ fieldname, label }) => ({
            value: fieldname,
            label: t('sumOf', { label }),
          })),
        ]"
        @update:model-value="emit('change', { sum: $event === '.' ? undefined : $event! })"
      />
    </div>
    <div>
      <p v-if="error" class="sc-error" v-text="error.message" />
      <dl class="sc-bars">
        <div v-for="(bar, index) in bars" :key="index">
          <dt><LocalText class="sc-clip" :text="bar.label" /></dt>
          <dd>
            <span class="sc-bar-track"
              ><span
                :class="['sc-bar', { 'sc-bar--negative': bar.isNegative }]"
                :style="{ width: bar.width }" /></span
            ><LocalText :text="bar.text" />
          </dd>
        </div>
      </dl>
      <LocalText
        v-if="groups && groups.length > MOST_BARS"
        class="sc-help"
        :text="t('moreGroups', { count: groups.length - MOST_BARS })"
      />
    </div>
  </section>
</template>
