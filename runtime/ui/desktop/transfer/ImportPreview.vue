<script setup lang="ts">
/** Shows the first rows of a file as the import has read them. */
import { computed } from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import type { ImportResult } from '../../../schema/transfer.ts'
import { useUI } from '../../context.ts'
import { textOf, typed, type TypedFormField } from '../../fields.ts'

interface PreviewColumn {
  name: string
  label?: string
  /** Absent for a column that holds the rows of a child table. */
  field?: TypedFormField
}

const { meta, result } = defineProps<{ meta: ResolvedDoctypeMeta; result: ImportResult }>()

const { t, locale } = useUI()
const columns = computed(() =>
  result.columns.flatMap(({ fieldname }) => (fieldname === undefined ? [] : [columnOf(fieldname)])),
)

function columnOf(name: string): PreviewColumn {
  const field = meta.fields.find(({ fieldname, column }) => column && fieldname === name)
  const label = field?.label ?? own(meta.links, name)?.label
  return { name, label, field: field && typed(field) }
}

function cellText(record: JsonObject, { name, field }: PreviewColumn): string {
  const value = own(record, name) ?? null
  if (value === null) return ''
  if (!field) return t('rowCount', { count: [value].flat().length })
  if (result.success || field.fieldtype === 'Link') return textOf(locale, field, record)
  // A file with problems may hold values that are not of their field's type, and so cannot be
  // formatted. Its values are shown as they were read.
  return typeof value === 'object' ? JSON.stringify(value) : String(value)
}
</script>

<template>
  <div class="sc-import-preview" tabindex="0" role="group" :aria-label="t('importPreview')">
    <table>
      <thead>
        <tr>
          <th v-for="{ name, label } in columns" :key="name" scope="col" v-text="label" />
        </tr>
      </thead>
      <tbody>
        <tr v-for="(record, index) in result.preview" :key="index">
          <td v-for="column in columns" :key="column.name" v-text="cellText(record, column)" />
        </tr>
      </tbody>
    </table>
  </div>
</template>
