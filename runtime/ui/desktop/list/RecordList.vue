<script setup lang="ts">
/**
 * A doctype's list, or the app's own page in its place. The search, filters, order and page are
 * kept in the route's query, and the choice of columns in browser storage.
 */
import { computed, reactive, shallowRef } from 'vue'
import { idOf } from '../../../core/meta.ts'
import { useStonecropList } from '../../../core/records/use-list.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import { isLocked } from '../../../schema/workflow.ts'
import { useUI } from '../../context.ts'
import { isPlainClick } from '../../focus.ts'
import AButton from '../../parts/AButton.vue'
import ANotice from '../../parts/ANotice.vue'
import ASkeleton from '../../parts/ASkeleton.vue'
import ATable from '../../table/ATable.vue'
import type { ColumnView, TableSort } from '../../table/types.ts'
import type { FormField } from '../../types.ts'
import ActionSet from '../ActionSet.vue'
import { useDesktop, useHost } from '../context.ts'
import FailureView from '../FailureView.vue'
import { listColumnsOf, listFieldsOf } from '../list-columns.ts'
import PageHeader from '../PageHeader.vue'
import type { NavigationTarget, Query } from '../types.ts'
import { useStored } from '../use-stored.ts'
import ListFooter from './ListFooter.vue'
import ListToolbar from './ListToolbar.vue'
import { pathOf, rowSetOf, sortOf, textIn } from './query.ts'
import { useListActions } from './use-list-actions.ts'

const { meta } = defineProps<{ meta: ResolvedDoctypeMeta }>()

const PAGE_SIZE = 50
/** Every other right allows something to be done to selected records. */
const RIGHTS_WITHOUT_BULK_ACTION = ['read', 'create', 'update']

const ui = useUI()
const { t } = ui
const { route, navigate, hrefOf, emitEvent, caller } = useDesktop()
useHost().useTitle?.(() => meta.label)

const doctype = meta.slug
const newRecordTarget: NavigationTarget = { view: 'record', doctype, recordId: 'new', isNew: true }
const storageKey = `${caller.value?.id ?? ''}:${doctype}`
const columns = listColumnsOf(meta)
const view = useStored<ColumnView>(`columns:${storageKey}`, {})
const filterField = shallowRef<string>()
const customPage = computed(() => own(ui.config.pages, doctype)?.list)

const canCreate = computed(() => meta.can.includes('create') && !meta.readOnly)
const canUpdate = computed(() => meta.can.includes('update') && !meta.readOnly)
const canSelect =
  !meta.readOnly && meta.can.some((right) => !RIGHTS_WITHOUT_BULK_ACTION.includes(right))

// The list stays on the screen while the next view loads. The route's query then belongs to that
// view, so the list keeps its last one.
const query = computed<Query>((lastQuery = {}) =>
  route.value.view === 'records' ? route.value.query : lastQuery,
)
const rowSet = computed(() => rowSetOf(query.value))
const isFiltered = computed(() => Boolean(rowSet.value.filters ?? rowSet.value.search))
const sort = computed({
  get: () => sortOf(meta, textIn(query.value, 'order')),
  set: (next) => setQuery({ ...query.value, order: next && orderOf(next) }, true),
})

const list = useStonecropList(doctype, () => ({
  ...rowSet.value,
  orderBy: textIn(query.value, 'order'),
  page: pageIn(query.value),
  pageSize: PAGE_SIZE,
  // The app's own page may show any field, so it gets them all.
  fields: customPage.value ? undefined : listFieldsOf(meta, columns.filter(isShown)),
}))
const { records, selected, page, error, hasMore, count } = list
const { bulkActions, saveEdits } = useListActions(list)
/** The list for the app's own page: with its refs unwrapped, and no longer awaitable. */
const listForCustomPage = reactive({ ...list, then: undefined })

function isShown(column: FormField): boolean | undefined {
  return own(view.value.shown, column.fieldname) ?? column.inList
}

function pageIn(listQuery: Query): number {
  const pageNumber = Number.parseInt(textIn(listQuery, 'page') ?? '')
  return pageNumber >= 1 ? pageNumber : 1
}

function orderOf({ fieldname, descending }: TableSort): string {
  const direction = descending ? 'DESC' : 'ASC'
  return `${pathOf(meta, fieldname)}_${direction}`
}

/** Shows the first page of another query. */
function setQuery(next: Query, replace = false): Promise<void> {
  return navigate({ view: 'records', doctype, query: { ...next, page: undefined }, replace })
}

function goToPage(next: number): Promise<void> {
  emitEvent('page', { doctype, page: next, offset: (next - 1) * PAGE_SIZE, limit: PAGE_SIZE })
  const pageParam = next > 1 ? String(next) : undefined
  return navigate({ view: 'records', doctype, query: { ...query.value, page: pageParam } })
}

function keyOf(record: JsonObject): string {
  return idOf(meta, record)
}

function targetOf(record: JsonObject): NavigationTarget {
  return { view: 'record', doctype, recordId: keyOf(record) }
}

function recordHref(record: JsonObject): string {
  return hrefOf(targetOf(record))
}

function canEditRow(record: JsonObject): boolean {
  return !isLocked(meta, record)
}

function openRecord(record: JsonObject): Promise<void> {
  return navigate(targetOf(record))
}

function createRecord(): Promise<void> {
  return navigate(newRecordTarget)
}

function onCreateClick(event: MouseEvent): void {
  if (isPlainClick(event)) createRecord()
}

function onRowSelect(record: JsonObject): void {
  emitEvent('row:select', { doctype, recordId: keyOf(record), record })
}
</script>

<template>
  <component
    :is="customPage"
    v-if="customPage && list.meta.value"
    :meta="meta"
    :list="listForCustomPage"
    :columns="columns"
    :open="openRecord"
    :create="createRecord"
    :go-to-page="goToPage"
  />
  <div v-else :class="['sc-page sc-list', `sc-doctype--${doctype}`]">
    <component :is="ui.part('header', PageHeader)" :title="meta.label">
      <template v-if="selected.length > 0">
        <span class="sc-help">{{ t('selected', { count: selected.length }) }}</span>
        <ActionSet :elements="bulkActions" />
      </template>
      <AButton
        v-else-if="canCreate"
        kind="create"
        variant="primary"
        icon="plus"
        :label="t('newRecord', { label: meta.label })"
        :href="hrefOf(newRecordTarget)"
        @click="onCreateClick"
      />
    </component>
    <ListToolbar
      v-model:view="view"
      v-model:filter-field="filterField"
      :meta="meta"
      :columns="columns"
      :query="query"
      :storage-key="storageKey"
      @change="setQuery"
    />
    <FailureView v-if="error" :error="error" :retry="list.refresh" />
    <ASkeleton v-else-if="!list.meta.value" />
    <component
      :is="ui.part('table', ATable)"
      v-else
      v-model:sort="sort"
      v-model:view="view"
      v-model:selected="selected"
      :columns="columns"
      :rows="records"
      :label="meta.label"
      :doctype="doctype"
      :mode="canUpdate ? 'edit' : 'read'"
      :can-edit-row="canEditRow"
      :row-key="canSelect ? keyOf : undefined"
      :row-link="recordHref"
      :can-filter="() => true"
      fixed-rows
      manual-sort
      :aria-busy="list.isLoading.value"
      @edit="saveEdits"
      @filter="filterField = $event"
      @row:open="openRecord"
      @row:select="onRowSelect"
    >
      <template #empty>
        <component
          :is="ui.part('notice', ANotice)"
          kind="empty"
          :title="t(isFiltered ? 'noMatches' : 'emptyList')"
        >
          <AButton v-if="isFiltered" :label="t('clearFilters')" @click="setQuery({})" />
        </component>
      </template>
    </component>
    <ListFooter
      :page="page"
      :page-size="PAGE_SIZE"
      :shown="records.length"
      :has-more="hasMore"
      :count="count"
      @page="goToPage"
    />
  </div>
</template>
