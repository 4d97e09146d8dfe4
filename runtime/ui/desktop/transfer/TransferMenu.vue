<script setup lang="ts">
import { computed, defineAsyncComponent, shallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ExportOptions, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { messageOf } from '../../../schema/errors.ts'
import { FILE_FORMATS, type FileFormat } from '../../../schema/transfer.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import AMenu from '../../parts/AMenu.vue'
import { useDesktop } from '../context.ts'

/** `list` is the filters, search and order of what is shown. */
const { meta, list } = defineProps<{ meta: ResolvedDoctypeMeta; list: ExportOptions }>()

const ImportDialog = defineAsyncComponent(() => import('./ImportDialog.vue'))
const KEEP_FILE_MS = 60_000

const { t } = useUI()
const { toast } = useDesktop()
const client = requireStonecrop().getClient()
const [isImporting, isExporting] = [shallowRef(false), shallowRef(false)]

/** Fetched, and not a link, so that the client's headers go along and a file that breaks off is not saved. */
async function download(format: FileFormat): Promise<void> {
  isExporting.value = true
  try {
    const href = URL.createObjectURL(
      await (await client!.exportRecords!(meta, { ...list, format })).blob(),
    )
    Object.assign(document.createElement('a'), { href, download: `${meta.slug}.${format}` }).click()
    setTimeout(() => URL.revokeObjectURL(href), KEEP_FILE_MS)
  } catch (error) {
    toast(error instanceof TypeError ? t('exportFailed') : messageOf(error), true)
  }
  isExporting.value = false
}

const items = computed(() => [
  ...(client?.importFile &&
  !meta.readOnly &&
  meta.can.some((right) => right === 'create' || right === 'update')
    ? [{ label: t('importFile'), action: () => (isImporting.value = true) }]
    : []),
  ...(client?.exportRecords ? FILE_FORMATS : []).map((format) => ({
    label: t('exportAs', { format: format.toUpperCase() }),
    action: () => download(format),
    disabled: isExporting.value,
  })),
])
</script>

<template>
  <AMenu v-if="items.length > 0" :items="items">
    <AButton
      variant="quiet"
      icon="transfer"
      :icon-only="!isExporting"
      :label="t(isExporting ? 'exporting' : 'transfer')"
    />
  </AMenu>
  <ImportDialog v-if="isImporting" :meta="meta" @close="isImporting = false" />
</template>
