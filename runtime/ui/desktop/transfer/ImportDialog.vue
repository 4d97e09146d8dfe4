<script setup lang="ts">
import { computed, useTemplateRef } from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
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
const { file, options, result, failure, running, save } = useImport(
  meta,
  config.timeZone ?? Intl.DateTimeFormat().resolvedOptions().timeZone,
)
const picker = useTemplateRef('picker')
const isSaving = computed(() => running.value?.dryRun === false)
const spell = (count: number): string => locale.format({ fieldtype: 'Int' }, count)
const counts = computed(
  () =>
    result.value && {
      created: spell(result.value.created),
      updated: spell(result.value.updated),
      unchanged: spell(result.value.unchanged),
    },
)
/** Those of a whole column show at its choice of field. */
const problems = computed(
  () =>
    result.value?.problems.filter(
      ({ option, column }) => option !== 'columns' || column === undefined,
    ) ?? [],
)

function choose(files: FileList | null | undefined): void {
  if (files?.[0] && !isSaving.value) file.value = files[0]
  // So that the same file can be chosen again once it is mended.
  picker.value!.value = ''
}

async function submit(): Promise<void> {
  if (!(await save())) return
  toast(t('importDone', counts.value))
  emit('close')
}
</script>

<template>
  <ADialog
    :title="t('importInto', { label: meta.label })"
    kind="form"
    @close="isSaving || emit('close')"
  >
    <div class="sc-import" @dragover.prevent @drop.prevent="choose($event.dataTransfer?.files)">
      <div class="sc-import-file">
        <input
          ref="picker"
          type="file"
          hidden
          accept=".csv,.tsv,.txt,.xlsx,.json,.jsonl,.ndjson"
          @change="choose(picker?.files)"
        />
        <AButton
          icon="file"
          :label="t('importChoose')"
          :disabled="isSaving"
          @click="picker?.click()"
        />
        <div>
          <strong v-if="file" v-text="file.name" />
          <p class="sc-help" v-text="file ? result?.notes.join(' ') : t('importHelp')" />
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
          <li v-for="({ line, column, message }, index) in problems" :key="index">
            <strong
              v-if="line"
              v-text="column ? t('importCell', { line, column }) : t('importLine', { line })"
            />
            {{ message }}
          </li>
        </ul>
        <ImportPreview v-if="result.preview.length > 0" :meta="meta" :result="result" />
      </template>
      <div class="sc-dialog-buttons">
        <p role="status">
          <progress v-if="running" :aria-label="t('loading')" />
          {{
            running
              ? t(isSaving ? 'importSaving' : 'importChecking', { count: spell(running.rows) })
              : result &&
                (result.success
                  ? t('importPlan', counts)
                  : t('importProblems', { count: result.problems.length }))
          }}
        </p>
        <AButton kind="cancel" :label="t('cancel')" @click="emit('close')" />
        <AButton
          variant="primary"
          :label="t('import')"
          :disabled="Boolean(running) || !result?.success"
          @click="submit"
        />
      </div>
    </div>
  </ADialog>
</template>
