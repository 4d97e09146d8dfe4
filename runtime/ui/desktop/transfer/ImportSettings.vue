<script setup lang="ts">
/** Lets the user choose a field for each column, and the settings that the file leaves open. */
import { computed } from 'vue'
import { ownedLinksOf } from '../../../core/meta.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own } from '../../../schema/json.ts'
import type { ImportOptions, ImportResult } from '../../../schema/transfer.ts'
import { useUI } from '../../context.ts'
import ADropdown from '../../form/inputs/ADropdown.vue'

const { meta, result } = defineProps<{ meta: ResolvedDoctypeMeta; result: ImportResult }>()
const options = defineModel<ImportOptions>({ required: true })

/** The option that leaves a column out. It cannot clash, since no fieldname has a dot. */
const LEFT_OUT = '.'
const ENCODINGS = [
  'utf-8',
  'windows-1252',
  'windows-1250',
  'windows-1251',
  'windows-1253',
  'windows-1254',
  'windows-1255',
  'windows-1256',
  'windows-1257',
  'macintosh',
  'shift_jis',
  'gb18030',
  'big5',
  'euc-kr',
]

const { t } = useUI()
const CHOICES = {
  decimal: [
    { value: '.', label: '1,234.56' },
    { value: ',', label: '1.234,56' },
  ],
  dateOrder: [
    { value: 'dmy', label: t('dayFirst') },
    { value: 'mdy', label: t('monthFirst') },
  ],
  encoding: ENCODINGS,
}
const fieldOptions = [
  { value: LEFT_OUT, label: t('leaveOut') },
  ...meta.fields
    .filter((field) => field.column)
    .map(({ fieldname, label }) => ({ value: fieldname, label })),
  ...ownedLinksOf(meta).map(({ name, label }) => ({ value: name, label })),
]

/** A setting is shown when a problem calls for it, and stays once the user has chosen it. */
const shownSettings = computed(() => {
  const names = Object.keys(CHOICES) as (keyof typeof CHOICES)[]
  return names.filter(
    (name) =>
      options.value[name] !== undefined || result.problems.some(({ option }) => option === name),
  )
})
const sheets = computed(() => result.sheets ?? [])
const hasSeveralSheets = computed(() => sheets.value.length > 1)
const columns = computed(() =>
  result.columns.map(({ header, fieldname }) => {
    const needsChoice = result.problems.some(
      ({ option, column }) => option === 'columns' && column === header,
    )
    const chosenField = own(options.value.columns, header) ?? fieldname
    const withoutField = needsChoice ? undefined : LEFT_OUT
    return { header, needsChoice, chosen: chosenField || withoutField }
  }),
)

function setOption(name: keyof ImportOptions, value: unknown): void {
  options.value = { ...options.value, [name]: value ?? undefined }
}

function setColumnField(header: string, choice: string | null | undefined): void {
  const fieldname = choice === LEFT_OUT ? '' : choice
  setOption('columns', { ...options.value.columns, [header]: fieldname })
}

/** The other settings were made for the previous sheet, so they are dropped. */
function setSheet(sheet: string | null | undefined): void {
  options.value = { sheet: String(sheet) }
}
</script>

<template>
  <div
    v-if="columns.length > 0"
    class="sc-import-settings"
    role="group"
    :aria-label="t('importColumns')"
  >
    <ADropdown
      v-for="({ header, chosen, needsChoice }, index) in columns"
      :key="index"
      :model-value="chosen"
      :label="header"
      :options="fieldOptions"
      :is-filled="Boolean(chosen)"
      :error="needsChoice ? t('chooseField') : undefined"
      @update:model-value="setColumnField(header, $event)"
    />
  </div>
  <div v-if="shownSettings.length > 0 || hasSeveralSheets" class="sc-import-settings">
    <ADropdown
      v-if="hasSeveralSheets"
      :model-value="options.sheet ?? sheets[0]"
      :label="t('sheet')"
      :options="sheets"
      is-filled
      @update:model-value="setSheet"
    />
    <ADropdown
      v-for="name in shownSettings"
      :key="name"
      :model-value="options[name]"
      :label="t(name)"
      :options="CHOICES[name]"
      @update:model-value="setOption(name, $event)"
    />
  </div>
</template>
