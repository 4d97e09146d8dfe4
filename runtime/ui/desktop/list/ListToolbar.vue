<script setup lang="ts">
import { computed, defineAsyncComponent } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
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
import SavedViews from './SavedViews.vue'
import SearchBox from './SearchBox.vue'

const props = defineProps<{
  meta: ResolvedDoctypeMeta
  columns: readonly FormField[]
  query: Query
  storageKey: string
}>()
const emit = defineEmits<{ change: [query: Query, isSmall?: boolean] }>()
const view = defineModel<ColumnView>('view', { required: true })
/** The field whose filter is being written. */
const filtering = defineModel<string | undefined>('filtering')

const ListChart = defineAsyncComponent(() => import('./ListChart.vue'))

const { t } = useUI()
const client = requireStonecrop().getClient()
const conditions = computed(() => conditionsIn(props.query))
const groupable = computed(() => (client?.aggregate ? chartGroupsOf(props.columns) : []))
const change = (changes: Query): void => emit('change', { ...props.query, ...changes }, true)

function setConditions(next: readonly Condition[]): void {
  filtering.value = undefined
  emit('change', withConditions(props.query, next))
}
</script>

<template>
  <div class="sc-toolbar">
    <SearchBox :meta="meta" :columns="columns" :query="query" @change="change" />
    <APopover
      v-if="client"
      :open="filtering !== undefined"
      @update:open="filtering = $event ? columns[0]!.fieldname : undefined"
    >
      <template #trigger>
        <AButton variant="quiet" icon="filter" :label="t('filter')" />
      </template>
      <FilterForm
        :columns="columns"
        :start="filtering"
        @add="setConditions([...conditions, $event])"
      />
    </APopover>
    <FilterChip
      v-for="(condition, index) in conditions"
      :key="JSON.stringify(condition)"
      :condition="condition"
      :column="columns.find((field) => field.fieldname === condition.fieldname)"
      @remove="setConditions(conditions.toSpliced(index, 1))"
    />
    <span class="sc-push" />
    <AButton
      v-if="groupable.length > 0"
      variant="quiet"
      icon="chart"
      :label="t('chart')"
      :aria-pressed="Boolean(query.chart)"
      @click="change({ chart: query.chart ? undefined : groupable[0]!.fieldname, sum: undefined })"
    />
    <SavedViews
      :storage-key="storageKey"
      :query="query"
      :columns="view"
      @open="((view = $event.columns), emit('change', $event.query))"
    />
    <TransferMenu :meta="meta" :list="{ ...rowSetOf(query), orderBy: textIn(query, 'order') }" />
  </div>
  <ListChart
    v-if="query.chart && groupable.length > 0"
    :meta="meta"
    :columns="columns"
    :groupable="groupable"
    :query="query"
    @change="change"
  />
</template>
