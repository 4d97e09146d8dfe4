<script setup lang="ts">
/**
 * A bar chart of all the records that match a list's query, and not only of those on its page.
 * The query's `chart` names the field to group by, and its `sum` the field to add up.
 */
import { computed } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { useChanges } from '../../../core/records/use-changes.ts'
import { useLoad } from '../../../core/records/use-load.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { hasDate } from '../../../schema/field-types/traits.ts'
import { useUI } from '../../context.ts'
import { isNumeric, typed } from '../../fields.ts'
import ADropdown from '../../form/inputs/ADropdown.vue'
import LocalText from '../../parts/LocalText.vue'
import type { FormField } from '../../types.ts'
import type { Query } from '../types.ts'
import { pathOf, rowSetOf, textIn } from './query.ts'

interface Group {
  key: unknown
  /** A count or a sum. The sum of a decimal field is text. */
  value: string | number
}

const props = defineProps<{
  meta: ResolvedDoctypeMeta
  /** The columns that can be grouped by. There is at least one. */
  groupable: readonly FormField[]
  columns: readonly FormField[]
  query: Query
}>()
const emit = defineEmits<{ change: [changes: Query] }>()

const MAX_BARS = 12
/** The option that counts records. It cannot clash with a field, since no fieldname has a dot. */
const COUNT_OPTION = '.'

const ui = useUI()
const { t } = ui
const stonecrop = requireStonecrop()

const summable = computed(() =>
  props.columns.filter((field) => isNumeric(field) && !field.multiple).map(typed),
)
const groupField = computed(() => {
  const fieldname = textIn(props.query, 'chart')
  const chosen = props.groupable.find((field) => field.fieldname === fieldname)
  return typed(chosen ?? required(props.groupable[0], 'A chart has a column to group by'))
})
const sumField = computed(() => {
  const fieldname = textIn(props.query, 'sum')
  return summable.value.find((field) => field.fieldname === fieldname)
})
const isByMonth = computed(() => hasDate(groupField.value))

const groupOptions = computed(() =>
  props.groupable.map((field) => ({ value: field.fieldname, label: typed(field).label })),
)
const measureOptions = computed(() => [
  { value: COUNT_OPTION, label: t('count') },
  ...summable.value.map(({ fieldname, label }) => ({
    value: fieldname,
    label: t('sumOf', { label }),
  })),
])

/** What to group by. The first path gives each bar its label. */
const groupBy = computed((): [string, ...string[]] => {
  const { fieldname } = groupField.value
  if (isByMonth.value) return [`${fieldname}:month`]
  // A link is grouped by its key as well as its title, since two records may share a title.
  const titlePath = pathOf(props.meta, fieldname)
  return titlePath === fieldname ? [fieldname] : [titlePath, fieldname]
})
const metric = computed(() => (sumField.value ? `sum:${sumField.value.fieldname}` : 'count'))
const request = computed(() => ({
  ...rowSetOf(props.query),
  groupBy: groupBy.value,
  metrics: [metric.value],
}))

async function loadGroups(signal: AbortSignal): Promise<Group[]> {
  // These are read before the wait, during which the query may change.
  const [keyName] = groupBy.value
  const valueName = metric.value
  const rows = await stonecrop
    .getClient()
    ?.aggregate?.(props.meta.slug, { ...request.value, signal })
  return required(rows, 'A chart is offered only if the client can aggregate').map((row) => ({
    key: row[keyName],
    value: (row[valueName] as Group['value'] | null) ?? 0,
  }))
}

const {
  data: groups,
  error,
  refresh,
} = useLoad(
  stonecrop,
  () => JSON.stringify(['chart', props.meta.slug, request.value, stonecrop.revision.value]),
  loadGroups,
)
useChanges(
  stonecrop,
  () => props.meta.name,
  () => refresh({ isQuiet: true }),
)

/** The latest months in their order, or else the largest groups first. */
const shownGroups = computed(() => {
  const all = groups.value ?? []
  if (isByMonth.value) return all.slice(-MAX_BARS)
  const sorted = all.toSorted((first, second) => Number(second.value) - Number(first.value))
  return sorted.slice(0, MAX_BARS)
})
const hiddenCount = computed(() => (groups.value?.length ?? 0) - shownGroups.value.length)
const bars = computed(() => {
  const largest = Math.max(...shownGroups.value.map(magnitudeOf)) || 1
  return shownGroups.value.map((group) => ({
    label: formatKey(group),
    text: formatValue(group),
    width: `${(magnitudeOf(group) / largest) * 100}%`,
    isNegative: Number(group.value) < 0,
  }))
})

function magnitudeOf({ value }: Group): number {
  return Math.abs(Number(value))
}

function formatKey({ key }: Group): string {
  if (key === null) return t('emptyValue')
  if (isByMonth.value) return ui.locale.dates.formatDate(String(key), 'month')
  return ui.locale.format(groupField.value, key)
}

function formatValue({ value }: Group): string {
  return sumField.value ? ui.locale.format(sumField.value, value) : ui.locale.numbers.format(value)
}

function setGroupField(fieldname: string | null | undefined): void {
  emit('change', { chart: fieldname ?? undefined })
}

function setMeasure(option: string | null | undefined): void {
  const fieldname = option === COUNT_OPTION ? undefined : option
  emit('change', { sum: fieldname ?? undefined })
}
</script>

<template>
  <section class="sc-chart" :aria-label="t('chart')">
    <div class="sc-stack">
      <ADropdown
        :model-value="groupField.fieldname"
        :label="t('groupBy')"
        is-filled
        :options="groupOptions"
        @update:model-value="setGroupField"
      />
      <ADropdown
        :model-value="sumField?.fieldname ?? COUNT_OPTION"
        :label="t('measure')"
        is-filled
        :options="measureOptions"
        @update:model-value="setMeasure"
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
        v-if="hiddenCount > 0"
        class="sc-help"
        :text="t('moreGroups', { count: hiddenCount })"
      />
    </div>
  </section>
</template>
