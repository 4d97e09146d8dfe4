<script setup lang="ts">
import { useAsyncData, useRoute } from '#app'
import { StonecropError } from '../../../schema/errors.ts'
import RecordEditor from '../components/RecordEditor.vue'
import StonecropShell from '../components/StonecropShell.vue'
import { usePageData } from '../page-data.ts'
import { idOfParam } from '../paths.ts'
import { loadWholeRecord } from '../record-loader.ts'

const { params, path } = useRoute()
const { client, metas, loadMetaTree, attempt } = usePageData()

const { data: page } = await useAsyncData(`stonecrop:record:${path}`, () => attempt(async () => {
  const meta = await loadMetaTree(String(params.doctype))
  const id = meta.singleton ? meta.slug : params.id === undefined ? undefined : idOfParam(String(params.id))
  const record = id === undefined ? null : await loadWholeRecord(client(), meta, id, metas.value)
  if (!record && id !== undefined && !meta.singleton) throw new StonecropError('NOT_FOUND', `There is no ${meta.label} "${id}".`)
  return { slug: meta.slug, record: record ?? undefined }
}))
</script>

<template>
  <StonecropShell :failure="page?.failure">
    <RecordEditor v-if="page?.value" :meta="metas[page.value.slug]!" :record="page.value.record" />
  </StonecropShell>
</template>
