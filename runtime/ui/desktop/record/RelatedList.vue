<script setup lang="ts">
import { computed } from 'vue'
import { idOf } from '../../../core/meta.ts'
import { useStonecropList } from '../../../core/records/use-list.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { useUI } from '../../context.ts'
import { linkChange } from '../../fields.ts'
import AFormLink from '../../form/inputs/AFormLink.vue'
import { useLinkFilters } from '../../links.ts'
import AButton from '../../parts/AButton.vue'
import ASkeleton from '../../parts/ASkeleton.vue'
import ATable from '../../table/ATable.vue'
import type { AFormLinkValue } from '../../types.ts'
import { useDesktop } from '../context.ts'
import { listColumnsOf } from '../form-schema.ts'
import ListFooter from '../list/ListFooter.vue'

/** The records of `doctype` whose `fieldname` points to `link`. */
const { doctype, fieldname, link } = defineProps<{
  doctype: string
  fieldname: string
  label: string
  link: AFormLinkValue
}>()

const PAGE_SIZE = 10
const { t } = useUI()
const { openOverlay, hrefOf, toast } = useDesktop()
const findOthers = useLinkFilters()({ fieldname, doctype })
const { meta, records, page, hasMore, count, selected, error, update } = useStonecropList(
  doctype,
  () => ({ filters: { [fieldname]: link.id }, pageSize: PAGE_SIZE }),
)

const columns = computed(() =>
  meta.value
    ? listColumnsOf(meta.value).filter(
        (column, index) => index === 0 || column.fieldname !== fieldname,
      )
    : [],
)
const field = computed(() =>
  meta.value?.fields.find((candidate) => candidate.fieldname === fieldname),
)
const may = (right: string): boolean =>
  Boolean(meta.value?.can.includes(right) && !meta.value.readOnly && !field.value?.readOnly)
const canLink = computed(
  () =>
    may('update') &&
    meta.value!.primaryKey.length === 1 &&
    !meta.value!.primaryKey.includes(fieldname),
)
const keyOf = (record: JsonObject): string => idOf(meta.value!, record)

async function point(ids: readonly string[], value: unknown): Promise<void> {
  const result = await update(ids.map((id) => ({ id, data: { [fieldname]: value } })))
  toast(result.error ?? t('saved'), !result.success)
  if (result.success) selected.value = []
}
</script>

<template>
  <p v-if="error" class="sc-error" v-text="error.message" />
  <ASkeleton v-else-if="!meta" />
  <template v-else>
    <div v-if="canLink || may('create')" class="sc-toolbar">
      <AFormLink
        v-if="canLink"
        :model-value="null"
        :label="t('linkExisting', { label: meta.label })"
        :placeholder="t('linkExisting', { label: meta.label })"
        :filter-function="findOthers"
        bare
        @update:model-value="$event && point([String($event.id)], link.id)"
      />
      <AButton v-if="selected.length > 0" :label="t('unlink')" @click="point(selected, null)" />
      <AButton
        v-if="may('create')"
        class="sc-push"
        kind="create"
        icon="plus"
        :label="t('newRecord', { label: meta.label })"
        @click="openOverlay({ doctype, values: linkChange({}, fieldname, link) })"
      />
    </div>
    <ATable
      v-model:selected="selected"
      :columns="columns"
      :rows="records"
      :label="label"
      :doctype="doctype"
      mode="read"
      :row-key="canLink && !field?.required ? keyOf : undefined"
      :row-link="(row) => hrefOf({ view: 'record', doctype, recordId: keyOf(row) })"
      @row:open="openOverlay({ doctype, recordId: keyOf($event) })"
    />
    <ListFooter
      :page="page"
      :page-size="PAGE_SIZE"
      :shown="records.length"
      :has-more="hasMore"
      :count="count"
      @page="page = $event"
    />
  </template>
</template>
