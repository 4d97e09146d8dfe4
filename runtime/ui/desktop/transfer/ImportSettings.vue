<script setup lang="ts">
import { computed } from 'vue'
import { ownedLinksOf } from '../../../core/meta.ts'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own } from '../../../schema/json.ts'
import type { ImportOptions, ImportResult } from '../../../schema/transfer.ts'
import { useUI } from '../../context.ts'
import ADropdown from '../../form/inputs/ADropdown.vue'

/** The field of each column, and the settings that the file has left open. */
const { meta, result } = defineProps<{ meta: ResolvedDoctypeMeta; result: ImportResult }>()
const options = defineModel<ImportOptions>({ required: true })

/** No field has a dot in its name. */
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
const targets = [
  { value: LEFT_OUT, label: t('leaveOut') },
  ...meta.fields
    .filter((field) => field.column)
    .map(({ fieldname, label }) => ({ value: fieldname, label })),
  ...ownedLinksOf(meta).map(({ name, label }) => ({ value: name, label })),
]

const isAsked = (name: keyof ImportOptions): boolean =>
  options.value[name] !== undefined || result.problems.some(({ option }) => option === name)
const asked = computed(() => (Object.keys(CHOICES) as (keyof typeof CHOICES)[]).filter(isAsked))
const set = (name: keyof ImportOptions, value: unknown): unknown =>
  (options.value = { ...options.value, [name]: value ?? undefined })
const columns = computed(() =>
  result.columns.map(({ header, fieldname }) => {
    const isOpen = result.problems.some(
      ({ option, column }) => option === 'columns' && column === header,
    )
    return {
      header,
      isOpen,
      chosen: (own(options.value.columns, header) ?? fieldname) || (isOpen ? undefined : LEFT_OUT),
    }
  }),
)
</script>

<template>
  <div
    v-if="columns.length > 0"
    class="sc-import-settings"
    role="group"
    :aria-label="t('importColumns')"
  >
    <ADropdown
      v-for="({ header, chosen, isOpen }, place) in columns"
      :key="place"
      :model-value="chosen"
      :label="header"
      :options="targets"
      :is-filled="Boolean(chosen)"
      :error="isOpen ? t('chooseField') : undefined"
      @update:model-value="
        set('columns', { ...options.columns, [header]: $event === LEFT_OUT ? '' : $event })
      "
    />
  </div>
  <div v-if="asked.length > 0 || (result.sheets?.length ?? 0) > 1" class="sc-import-settings">
    <ADropdown
      v-if="result.sheets && result.sheets.length > 1"
      :model-value="options.sheet ?? result.sheets[0]"
      :label="t('sheet')"
      :options="result.sheets"
      is-filled
      @update:model-value="options = { sheet: String($event) }"
    />
    <ADropdown
      v-for="name in asked"
      :key="name"
      :model-value="options[name]"
      :label="t(name)"
      :options="CHOICES[name]"
      @update:model-value="set(name, $event)"
    />
  </div>
</template>
