<script setup lang="ts">
import { computed } from 'vue'
import type { ResolvedDoctypeMeta } from '../../../schema/api.ts'
import { own, type JsonObject } from '../../../schema/json.ts'
import type { ImportResult } from '../../../schema/transfer.ts'
import { useUI } from '../../context.ts'
import { textOf, typed } from '../../fields.ts'

const { meta, result } = defineProps<{ meta: ResolvedDoctypeMeta; result: ImportResult }>()

const { t, locale } = useUI()
const columns = computed(() =>
  result.columns.flatMap(({ fieldname: name }) => {
    const field = meta.fields.find(({ fieldname, column }) => column && fieldname === name)
    return name === undefined
      ? []
      : { name, label: field?.label ?? own(meta.links, name)?.label, field: field && typed(field) }
  }),
)

/** A file with problems may hold values that are not of their field's type, so those are shown as they were read. */
function textIn(record: JsonObject, { name, field }: (typeof columns.value)[number]): string {
  const value = own(record, name) ?? null
  if (value === null) return ''
  if (!field) return t('rowCount', { count: [value].flat().length })
  return result.success || field.fieldtype === 'Link'
    ? textOf(locale, field, record)
    : typeof value === 'object'
      ? JSON.stringify(value)
      : String(value)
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
          <td v-for="column in columns" :key="column.name" v-text="textIn(record, column)" />
        </tr>
      </tbody>
    </table>
  </div>
</template>
