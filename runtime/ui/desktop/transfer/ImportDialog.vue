<script setup lang="ts">
/** Imports a file into a doctype. It shows what a dry run found before anything is saved. */
import { computed, useTemplateRef } from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { required } from '../../../schema/assert.ts'
import type { ImportProblem } from '../../../schema/transfer.ts'
import { useUI } from '../../context.ts'
import AButton from '../../parts/AButton.vue'
import ADialog from '../../parts/ADialog.vue'
import { useDesktop } from '../context.ts'
import ImportPreview from './ImportPreview.vue'
import ImportSettings from './ImportSettings.vue'
import { useImport } from './use-import.ts'

const { meta } = defineProps<{ meta: ResolvedDoctypeMeta }>()
const emit = defineEmits<{ close: [] }>()

const { t, config, locale } = useUI()
const { toast } = useDesktop()
const timeZone = config.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone
const { file, options, result, failure, progress, save } = useImport(meta, timeZone)
const picker = useTemplateRef('picker')

const isSaving = computed(() => progress.value?.dryRun === false)
const canImport = computed(() => !progress.value && Boolean(result.value?.success))
const fileNotes = computed(() => (file.value ? result.value?.notes.join(' ') : t('importHelp')))
const counts = computed(() => {
  if (!result.value) return undefined
  const { created, updated, unchanged } = result.value
  return {
    created: formatCount(created),
    updated: formatCount(updated),
    unchanged: formatCount(unchanged),
  }
})
/** The problems to list. That of a whole column shows at the column's dropdown instead. */
const problems = computed(() => {
  const all = result.value?.problems ?? []
  return all.filter(({ option, column }) => option !== 'columns' || column === undefined)
})
const statusText = computed(() => {
  if (progress.value) {
    const count = formatCount(progress.value.rows)
    return t(isSaving.value ? 'importSaving' : 'importChecking', { count })
  }
  if (!result.value) return undefined
  if (result.value.success) return t('importPlan', counts.value)
  return t('importProblems', { count: result.value.problems.length })
})

function formatCount(count: number): string {
  return locale.format({ fieldtype: 'Int' }, count)
}

function locationOf({ line, column }: ImportProblem): string {
  return column ? t('importCell', { line, column }) : t('importLine', { line })
}

function chooseFile(files: FileList | null | undefined): void {
  const chosen = files?.[0]
  if (chosen && !isSaving.value) file.value = chosen
  // Clear the input, so that the same file can be chosen again once it is mended.
  required(picker.value, 'The file input is always rendered').value = ''
}

function closeUnlessSaving(): void {
  if (!isSaving.value) emit('close')
}

async function submit(): Promise<void> {
  const isSaved = await save()
  if (!isSaved) return
  toast(t('importDone', counts.value))
  emit('close')
}
</script>

<template>
  <ADialog :title="t('importInto', { label: meta.label })" kind="form" @close="closeUnlessSaving">
    <div class="sc-import" @dragover.prevent @drop.prevent="chooseFile($event.dataTransfer?.files)">
      <div class="sc-import-file">
        <input
          ref="picker"
          type="file"
          hidden
          accept=".csv,.tsv,.txt,.xlsx,.json,.jsonl,.ndjson"
          @change="chooseFile(picker?.files)"
        />
        <AButton
          icon="file"
          :label="t('importChoose')"
          :disabled="isSaving"
          @click="picker?.click()"
        />
        <div>
          <strong v-if="file" v-text="file.name" />
          <p class="sc-help" v-text="fileNotes" />
        </div>
      </div>
      <p v-if="failure" class="sc-alert" role="alert" v-text="failure" />
      <template v-if="result">
        <ImportSettings v-if="!isSaving" v-model="options" :meta="meta" :result="result" />
        <ul
          v-if="problems.length > 0"
          class="sc-alert sc-import-problems"
          tabindex="0"
          :aria-label="t('importProblems', { count: problems.length })"
        >
          <li v-for="(problem, index) in problems" :key="index">
            <strong v-if="problem.line" v-text="locationOf(problem)" />
            {{ problem.message }}
          </li>
        </ul>
        <ImportPreview v-if="result.preview.length > 0" :meta="meta" :result="result" />
      </template>
      <div class="sc-dialog-buttons">
        <p role="status">
          <progress v-if="progress" :aria-label="t('loading')" />
          {{ statusText }}
        </p>
        <AButton kind="cancel" :label="t('cancel')" @click="emit('close')" />
        <AButton variant="primary" :label="t('import')" :disabled="!canImport" @click="submit" />
      </div>
    </div>
  </ADialog>
</template>
