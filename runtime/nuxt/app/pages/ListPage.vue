<script setup lang="ts">
import { navigateTo, useAsyncData, useHead, useRoute } from '#app'
import { NuxtLink } from '#components'
import { computed, onMounted, ref, watch } from 'vue'
import type { JsonObject } from '../../../schema/json.ts'
import { useIsMounted } from '../../../ui/format.ts'
import ATable from '../../../ui/table/ATable.vue'
import type { FormField } from '../../../ui/types.ts'
import StonecropShell from '../components/StonecropShell.vue'
import { listColumnsOf } from '../form-schema.ts'
import { idOf, usePageData } from '../page-data.ts'
import { listPath, recordPath } from '../paths.ts'

const PAGE_SIZE = 50

const route = useRoute()
const slug = String(route.params.doctype)
const { client, metas, loadMeta, attempt } = usePageData()
const isMounted = useIsMounted()

const textOf = (name: string): string | undefined => [route.query[name]].flat()[0] || undefined
const search = computed(() => textOf('search'))
const orderBy = computed(() => textOf('order'))
const pageNumber = computed(() => Math.max(1, Number.parseInt(textOf('page') ?? '') || 1))
const offset = computed(() => (pageNumber.value - 1) * PAGE_SIZE)
const withQuery = (changes: Record<string, string | number | undefined>): { query: Record<string, string | number | undefined> } =>
  ({ query: { search: search.value, order: orderBy.value, ...changes } })

const loading = useAsyncData(`stonecrop:list:${slug}`, () => attempt(async () => {
  const doctype = await loadMeta(slug)
  const fields = [...new Set([...doctype.primaryKey, ...listColumnsOf(doctype).map(column => column.fieldname)])]
  const options = { search: search.value, orderBy: orderBy.value, offset: offset.value, limit: PAGE_SIZE + 1, fields }
  const rows = await client().getRecords(doctype, options) as JsonObject[]
  return { slug: doctype.slug, rows: rows.slice(0, PAGE_SIZE), hasMore: rows.length > PAGE_SIZE }
}), { watch: [search, orderBy, offset] })
const page = loading.data

const meta = computed(() => page.value?.value && metas.value[page.value.value.slug])
const rows = computed(() => page.value?.value?.rows ?? [])

// The count comes after the rows, which never wait for it.
const count = ref<number>()
onMounted(() => watch(search, async (text) => {
  count.value = undefined
  const counted = await client().count?.(slug, { search: text }).catch(() => undefined)
  if (text === search.value) count.value = counted
}, { immediate: true }))

const isSortable = ({ multiple, fieldtype = 'Data' }: FormField): boolean => !multiple && !['JSON', 'Attach', 'DateRange'].includes(fieldtype)
const sortMark = ({ fieldname }: FormField): string => orderBy.value === `${fieldname}_ASC` ? ' ↑' : orderBy.value === `${fieldname}_DESC` ? ' ↓' : ''
const nextOrder = ({ fieldname }: FormField): string => `${fieldname}_${orderBy.value === `${fieldname}_ASC` ? 'DESC' : 'ASC'}`

const typed = ref(search.value ?? '')
watch(typed, text => navigateTo(withQuery({ search: text || undefined }), { replace: true }))

useHead({ title: () => meta.value?.label })
await loading
</script>

<template>
  <StonecropShell :failure="page?.failure">
    <div v-if="meta" class="sc-page">
      <header class="sc-header">
        <h1>{{ meta.label }}</h1>
        <div class="sc-tools">
          <input v-model="typed" class="sc-input" type="search" placeholder="Search" :aria-label="`Search ${meta.label}`" :disabled="!isMounted">
          <NuxtLink v-if="!meta.readOnly" class="sc-button sc-button--primary" :to="`${listPath(meta.slug)}/new`">
            New {{ meta.label }}
          </NuxtLink>
        </div>
      </header>
      <ATable v-if="rows.length > 0" :columns="listColumnsOf(meta)" :rows="rows">
        <template #header="{ column }">
          <NuxtLink v-if="isSortable(column)" :to="withQuery({ order: nextOrder(column) })" :prefetch="false">
            {{ column.label }}{{ sortMark(column) }}
          </NuxtLink>
        </template>
        <template #cell="{ row, column, place, text }">
          <NuxtLink v-if="place === 0" class="sc-row-link" :to="recordPath(meta.slug, idOf(meta, row))" :prefetch="false">
            {{ text || 'Untitled' }}
          </NuxtLink>
          <span v-else-if="text && column.fieldtype === 'Select'" class="sc-badge">{{ text }}</span>
        </template>
      </ATable>
      <p v-else class="sc-empty">
        {{ search ? `Nothing matches “${search}”.` : 'There are no records here yet.' }}
      </p>
      <footer v-if="rows.length > 0 || pageNumber > 1" class="sc-header">
        <span v-if="rows.length > 0" class="sc-help">{{ offset + 1 }}–{{ offset + rows.length }}{{ count === undefined ? '' : ` of ${count}` }}</span>
        <div class="sc-tools">
          <NuxtLink v-if="pageNumber > 1" class="sc-button" :to="withQuery({ page: pageNumber - 1 })">
            Previous
          </NuxtLink>
          <NuxtLink v-if="page?.value?.hasMore" class="sc-button" :to="withQuery({ page: pageNumber + 1 })">
            Next
          </NuxtLink>
        </div>
      </footer>
    </div>
  </StonecropShell>
</template>
