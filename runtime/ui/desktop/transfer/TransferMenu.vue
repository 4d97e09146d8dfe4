<script setup lang="ts">
/** A list's menu for importing a file and for exporting its records. */
import { computed, defineAsyncComponent, shallowRef } from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import type { ExportOptions, ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import { messageOf } from '../../../schema/errors.ts'
import { FILE_FORMATS, type FileFormat } from '../../../schema/transfer.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import AMenu from '../../parts/AMenu.vue'
import type { MenuItem } from '../../parts/types.ts'
import { useDesktop } from '../context.ts'

const { meta, exportOptions } = defineProps<{
  meta: ResolvedDoctypeMeta
  /** The filters, search and order of the list as it is shown. */
  exportOptions: ExportOptions
}>()

const ImportDialog = defineAsyncComponent(() => import('./ImportDialog.vue'))
/** How long the browser has to start saving a download before its URL is revoked. */
const REVOKE_URL_MS = 60_000

const { t } = useUI()
const { toast } = useDesktop()
const client = requireStonecrop().getClient()
const isImporting = shallowRef(false)
const isExporting = shallowRef(false)

const canImport = computed(() => {
  const canWrite = meta.can.includes('create') || meta.can.includes('update')
  return Boolean(client?.importFile) && !meta.readOnly && canWrite
})
const items = computed(() => {
  const importItems = canImport.value ? [{ label: t('importFile'), action: startImport }] : []
  const exportItems = client?.exportRecords ? FILE_FORMATS.map(exportItemOf) : []
  return [...importItems, ...exportItems]
})

function exportItemOf(format: FileFormat): MenuItem {
  return {
    label: t('exportAs', { format: format.toUpperCase() }),
    action: () => download(format),
    disabled: isExporting.value,
  }
}

function startImport(): void {
  isImporting.value = true
}

function saveFile(content: Blob, filename: string): void {
  const url = URL.createObjectURL(content)
  const link = document.createElement('a')
  link.href = url
  link.download = filename
  link.click()
  setTimeout(() => URL.revokeObjectURL(url), REVOKE_URL_MS)
}

/**
 * The file is fetched whole, and not offered as a link. That way the client's headers are sent, and
 * a file that breaks off is not saved.
 */
async function download(format: FileFormat): Promise<void> {
  isExporting.value = true
  try {
    const response = await client?.exportRecords?.(meta, { ...exportOptions, format })
    const content = await required(response, 'Export is offered only if the client has it').blob()
    saveFile(content, `${meta.slug}.${format}`)
  } catch (error) {
    // A broken connection is reported by `fetch` as a TypeError, whose message helps nobody.
    toast(error instanceof TypeError ? t('exportFailed') : messageOf(error), true)
  }
  isExporting.value = false
}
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
