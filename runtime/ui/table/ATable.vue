<script setup lang="ts">
import { computed, defineAsyncComponent } from 'vue'
import type { FieldErrors } from '../../schema/errors.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { errorsBelow } from '../errors.ts'
import FieldEditor from '../form/FieldEditor.vue'
import { formatValue, isNumeric, useIsMounted } from '../format.ts'
import type { FormField, FormMode } from '../types.ts'

const props = withDefaults(defineProps<{
  columns: readonly FormField[]
  label?: string
  mode?: FormMode
  /** Makes a new row. Without it, rows cannot be added. */
  createRow?: () => JsonObject
  error?: string
  /** Messages by path, such as `2.qty`. */
  errors?: FieldErrors
}>(), { label: undefined, mode: 'display', createRow: undefined, error: undefined, errors: undefined })
const rows = defineModel<JsonObject[]>('rows', { default: () => [] })

// A form holds tables and a table holds forms; loading this one late ends the circle.
const AForm = defineAsyncComponent(() => import('../form/AForm.vue'))
const isMounted = useIsMounted()
const cells = computed(() => props.columns.filter(column => !column.hidden && column.fieldtype !== 'Doctype'))
const subtables = computed(() => props.columns.filter(column => column.schema))
const isEditable = computed(() => props.mode === 'edit')

function changeRow(index: number, values: JsonObject): void {
  rows.value = rows.value.with(index, { ...rows.value[index], ...values })
}
</script>

<template>
  <div class="sc-table-frame">
    <p v-if="label" class="sc-label">
      {{ label }}
    </p>
    <div :class="['sc-table-scroll', { 'sc-table-scroll--editing': isEditable }]">
      <table class="sc-table" :aria-label="label">
        <thead>
          <tr>
            <th v-for="column in cells" :key="column.fieldname" scope="col" :class="{ 'sc-number': isNumeric(column) }" :style="{ width: column.width }">
              <slot name="header" :column="column">
                {{ column.label ?? column.fieldname }}
              </slot>
            </th>
            <td v-if="isEditable" class="sc-row-tools" />
          </tr>
        </thead>
        <tbody v-for="(row, index) in rows" :key="String(row._id ?? `new ${index}`)">
          <tr>
            <td v-for="(column, place) in cells" :key="column.fieldname" :class="{ 'sc-number': isNumeric(column), 'sc-cell-editor': isEditable }">
              <FieldEditor
                v-if="isEditable" is-cell mode="edit" :field="column" :fields="columns" :record="row"
                :error="own(errors, `${index}.${column.fieldname}`)" @change="changeRow(index, $event)"
              />
              <slot v-else name="cell" :row="row" :column="column" :place="place" :text="formatValue(column, row, isMounted)">
                {{ formatValue(column, row, isMounted) }}
              </slot>
            </td>
            <td v-if="isEditable" class="sc-row-tools">
              <button type="button" class="sc-button sc-button--quiet" :aria-label="`Remove row ${index + 1}`" @click="rows = rows.toSpliced(index, 1)">
                ×
              </button>
            </td>
          </tr>
          <tr v-if="subtables.length > 0">
            <td class="sc-subtables" :colspan="cells.length + 1">
              <AForm :schema="subtables" :data="row" :mode="mode" :errors="errorsBelow(errors, index)" @update:data="changeRow(index, $event)" />
            </td>
          </tr>
        </tbody>
      </table>
    </div>
    <p v-if="error" class="sc-field-error">
      {{ error }}
    </p>
    <button v-if="isEditable && createRow" type="button" class="sc-button" @click="rows = [...rows, createRow()]">
      Add row
    </button>
  </div>
</template>
