<script setup lang="ts">
/** The controls above a list: search, filters, the chart, saved views, import and export. */
import { computed, defineAsyncComponent } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import APopover from '../../parts/APopover.vue'
import type { ColumnView } from '../../table/types.ts'
import type { FormField } from '../../types.ts'
import TransferMenu from '../transfer/TransferMenu.vue'
import type { Query } from '../types.ts'
import FilterChip from './FilterChip.vue'
import FilterForm from './FilterForm.vue'
import {
  chartGroupsOf,
  conditionsIn,
  rowSetOf,
  textIn,
  withConditions,
  type Condition,
} from './query.ts'
import SavedViews, { type SavedView } from './SavedViews.vue'
import SearchBox from './SearchBox.vue'

const props = defineProps<{
  meta: ResolvedDoctypeMeta
  columns: readonly FormField[]
  query: Query
  /** Names the user and the doctype in the keys of browser storage. */
  storageKey: string
}>()
const emit = defineEmits<{
  /** With `replace`, the change is too small to deserve an entry in the browser's history. */
  change: [query: Query, replace?: boolean]
}>()
const view = defineModel<ColumnView>('view', { required: true })
/** The field that the filter form starts with. The form is open while there is one. */
const filterField = defineModel<string | undefined>('filterField')

const ListChart = defineAsyncComponent(() => import('./ListChart.vue'))

const { t } = useUI()
const client = requireStonecrop().getClient()

const conditions = computed(() => conditionsIn(props.query))
const exportOptions = computed(() => ({
  ...rowSetOf(props.query),
  orderBy: textIn(props.query, 'order'),
}))
const groupable = computed(() => (client?.aggregate ? chartGroupsOf(props.columns) : []))

function columnOf({ fieldname }: Condition): FormField | undefined {
  return props.columns.find((field) => field.fieldname === fieldname)
}

function patchQuery(changes: Query): void {
  emit('change', { ...props.query, ...changes }, true)
}

function setFilterFormOpen(isOpen: boolean): void {
  filterField.value = isOpen
    ? required(props.columns[0], 'A list has a column').fieldname
    : undefined
}

function setConditions(next: readonly Condition[]): void {
  filterField.value = undefined
  emit('change', withConditions(props.query, next))
}

function toggleChart(): void {
  const firstField = required(groupable.value[0], 'A chart has a column to group by')
  patchQuery({ chart: props.query.chart ? undefined : firstField.fieldname, sum: undefined })
}

function openSavedView({ columns, query }: SavedView): void {
  view.value = columns
  emit('change', query)
}
</script>

<template>
  <div class="sc-toolbar">
    <SearchBox :meta="meta" :columns="columns" :query="query" @change="patchQuery" />
    <APopover v-if="client" :open="filterField !== undefined" @update:open="setFilterFormOpen">
      <template #trigger>
        <AButton variant="quiet" icon="filter" :label="t('filter')" />
      </template>
      <FilterForm
        :columns="columns"
        :initial-field="filterField"
        @add="setConditions([...conditions, $event])"
      />
    </APopover>
    <FilterChip
      v-for="(condition, index) in conditions"
      :key="JSON.stringify(condition)"
      :condition="condition"
      :column="columnOf(condition)"
      @remove="setConditions(conditions.toSpliced(index, 1))"
    />
    <span class="sc-push" />
    <AButton
      v-if="groupable.length > 0"
      variant="quiet"
      icon="chart"
      :label="t('chart')"
      :aria-pressed="Boolean(query.chart)"
      @click="toggleChart"
    />
    <SavedViews :storage-key="storageKey" :query="query" :columns="view" @open="openSavedView" />
    <TransferMenu :meta="meta" :export-options="exportOptions" />
  </div>
  <ListChart
    v-if="query.chart && groupable.length > 0"
    :meta="meta"
    :columns="columns"
    :groupable="groupable"
    :query="query"
    @change="patchQuery"
  />
</template>
