<script setup lang="ts">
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
import ActionSet from '../ActionSet.vue'
import { useDesktop, useHost } from '../context.ts'
import FailureView from '../FailureView.vue'
import { listColumnsOf, listFieldsOf } from '../form-schema.ts'
import PageHeader from '../PageHeader.vue'
import type { NavigationTarget, Query } from '../types.ts'
import { useStored } from '../use-stored.ts'
import ListFooter from './ListFooter.vue'
import ListToolbar from './ListToolbar.vue'
import { pathOf, rowSetOf, sortOf, textIn } from './query.ts'
import { useListActions } from './use-list-actions.ts'

const { meta } = defineProps<{ meta: ResolvedDoctypeMeta }>()

const PAGE_SIZE = 50
const ui = useUI()
const { t } = ui
const { place, go, hrefOf, tell, caller } = useDesktop()
const doctype = meta.slug
const storageKey = `${caller.value?.id ?? ''}:${doctype}`
const columns = listColumnsOf(meta)
const view = useStored<ColumnView>(`columns:${storageKey}`, {})
const filtering = shallowRef<string>()
const custom = computed(() => own(ui.config.pages, doctype)?.list)

// While the next page is on its way, its URL is not ours to read.
const query = computed<Query>((last) =>
  place.value.view === 'records' ? place.value.query : (last ?? {}),
)
const rowSet = computed(() => rowSetOf(query.value))
const list = useStonecropList(doctype, () => ({
  ...rowSet.value,
  orderBy: textIn(query.value, 'order'),
  page: Math.max(1, Number.parseInt(textIn(query.value, 'page') ?? '') || 1),
  pageSize: PAGE_SIZE,
  fields: custom.value
    ? undefined
    : listFieldsOf(
        meta,
        columns.filter((column) => own(view.value.shown, column.fieldname) ?? column.inList),
      ),
}))
const { records, selected, page, error, hasMore, count } = list
const { bulk, saveEdits } = useListActions(list)

const setQuery = (next: Query, replace = false): Promise<void> =>
  go({ view: 'records', doctype, query: { ...next, page: undefined }, replace })
const sort = computed({
  get: () => sortOf(meta, textIn(query.value, 'order')),
  set: (next: TableSort | undefined) =>
    setQuery(
      {
        ...query.value,
        order: next && `${pathOf(meta, next.fieldname)}_${next.descending ? 'DESC' : 'ASC'}`,
      },
      true,
    ),
})

function goToPage(next: number): Promise<void> {
  tell('page', { doctype, page: next, offset: (next - 1) * PAGE_SIZE, limit: PAGE_SIZE })
  return go({
    view: 'records',
    doctype,
    query: { ...query.value, page: next > 1 ? String(next) : undefined },
  })
}

const NEW_RECORD: NavigationTarget = { view: 'record', doctype, recordId: 'new', isNew: true }
const keyOf = (record: JsonObject): string => idOf(meta, record)
const targetOf = (record: JsonObject): NavigationTarget => ({
  view: 'record',
  doctype,
  recordId: keyOf(record),
})
const isNarrowed = computed(() => Boolean(rowSet.value.filters ?? rowSet.value.search))
const canAct =
  !meta.readOnly && meta.can.some((right) => !['read', 'create', 'update'].includes(right))
useHost().useTitle?.(() => meta.label)
</script>

<template>
  <component
    :is="custom"
    v-if="custom && list.meta.value"
    :meta="meta"
    :list="reactive({ ...list, then: undefined })"
    :columns="columns"
    :open="(record: JsonObject) => go(targetOf(record))"
    :create="() => go(NEW_RECORD)"
    :go-to-page="goToPage"
  />
  <div v-else :class="['sc-page sc-list', `sc-doctype--${doctype}`]">
    <component :is="ui.part('header', PageHeader)" :title="meta.label">
      <template v-if="selected.length > 0">
        <span class="sc-help">{{ t('selected', { count: selected.length }) }}</span>
        <ActionSet :elements="bulk" />
      </template>
      <AButton
        v-else-if="meta.can.includes('create') && !meta.readOnly"
        kind="create"
        variant="primary"
        icon="plus"
        :label="t('newRecord', { label: meta.label })"
        :href="hrefOf(NEW_RECORD)"
        @click="isPlainClick($event) && go(NEW_RECORD)"
      />
    </component>
    <ListToolbar
      v-model:view="view"
      v-model:filtering="filtering"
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
      :mode="meta.can.includes('update') && !meta.readOnly ? 'edit' : 'read'"
      :can-edit-row="(row: JsonObject) => !isLocked(meta, row)"
      :row-key="canAct ? keyOf : undefined"
      :row-link="(row: JsonObject) => hrefOf(targetOf(row))"
      :can-filter="() => true"
      fixed-rows
      manual-sort
      :aria-busy="list.isLoading.value"
      @edit="saveEdits"
      @filter="filtering = $event"
      @row:open="go(targetOf($event))"
      @row:select="tell('row:select', { doctype, recordId: keyOf($event), record: $event })"
    >
      <template #empty>
        <component
          :is="ui.part('notice', ANotice)"
          kind="empty"
          :title="t(isNarrowed ? 'noMatches' : 'emptyList')"
        >
          <AButton v-if="isNarrowed" :label="t('clearFilters')" @click="setQuery({})" />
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
