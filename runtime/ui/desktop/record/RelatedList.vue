<script setup lang="ts">
/** Lists the records that point to the open record, and lets the user add and remove some. */
import { computed } from 'vue'
import { idOf } from '../../../core/meta.ts'
import { useStonecropList } from '../../../core/records/use-list.ts'
import { required } from '../../../schema/assert.ts'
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
import { listColumnsOf } from '../list-columns.ts'
import ListFooter from '../list/ListFooter.vue'

const { doctype, fieldname, link } = defineProps<{
  /** The doctype of the listed records. */
  doctype: string
  /** Their field that points to the open record. */
  fieldname: string
  label: string
  /** The open record. */
  link: AFormLinkValue
}>()

const PAGE_SIZE = 10

const { t } = useUI()
const { openOverlay, hrefOf, toast } = useDesktop()
const linkFilterFor = useLinkFilters()
const searchRecords = linkFilterFor({ fieldname, doctype })
const { meta, records, page, hasMore, count, selected, error, update } = useStonecropList(
  doctype,
  () => ({ filters: { [fieldname]: link.id }, pageSize: PAGE_SIZE }),
)

const columns = computed(() => {
  if (!meta.value) return []
  // The link is the same in every row, so it is left out unless it is the title column.
  return listColumnsOf(meta.value).filter(
    (column, index) => index === 0 || column.fieldname !== fieldname,
  )
})
const linkField = computed(() => meta.value?.fields.find((field) => field.fieldname === fieldname))
const canCreate = computed(() => canWriteLink('create'))
const canLink = computed(() => {
  if (!meta.value || !canWriteLink('update')) return false
  // The picker chooses a record by a single key, and a key cannot be changed.
  const { primaryKey } = meta.value
  return primaryKey.length === 1 && !primaryKey.includes(fieldname)
})
const canUnlink = computed(() => canLink.value && !linkField.value?.required)

function canWriteLink(right: 'create' | 'update'): boolean {
  if (!meta.value || meta.value.readOnly || linkField.value?.readOnly) return false
  return meta.value.can.includes(right)
}

function keyOf(record: JsonObject): string {
  return idOf(required(meta.value, 'A list that has records has loaded its doctype'), record)
}

function recordHref(record: JsonObject): string {
  return hrefOf({ view: 'record', doctype, recordId: keyOf(record) })
}

function openRecord(record: JsonObject): void {
  openOverlay({ doctype, recordId: keyOf(record) })
}

function createRecord(): void {
  openOverlay({ doctype, values: linkChange({}, fieldname, link) })
}

async function setLinkOf(ids: readonly string[], value: unknown): Promise<void> {
  const result = await update(ids.map((id) => ({ id, data: { [fieldname]: value } })))
  toast(result.error ?? t('saved'), !result.success)
  if (result.success) selected.value = []
}

async function linkRecord(chosen: AFormLinkValue | null | undefined): Promise<void> {
  if (chosen) await setLinkOf([String(chosen.id)], link.id)
}

function unlinkSelected(): Promise<void> {
  return setLinkOf(selected.value, null)
}
</script>

<template>
  <p v-if="error" class="sc-error" v-text="error.message" />
  <ASkeleton v-else-if="!meta" />
  <template v-else>
    <div v-if="canLink || canCreate" class="sc-toolbar">
      <AFormLink
        v-if="canLink"
        :model-value="null"
        :label="t('linkExisting', { label: meta.label })"
        :placeholder="t('linkExisting', { label: meta.label })"
        :filter-function="searchRecords"
        bare
        @update:model-value="linkRecord"
      />
      <AButton v-if="selected.length > 0" :label="t('unlink')" @click="unlinkSelected" />
      <AButton
        v-if="canCreate"
        class="sc-push"
        kind="create"
        icon="plus"
        :label="t('newRecord', { label: meta.label })"
        @click="createRecord"
      />
    </div>
    <ATable
      v-model:selected="selected"
      :columns="columns"
      :rows="records"
      :label="label"
      :doctype="doctype"
      mode="read"
      :row-key="canUnlink ? keyOf : undefined"
      :row-link="recordHref"
      @row:open="openRecord"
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
