<script setup lang="ts">
import { computed } from 'vue'
import type { FieldErrors } from '../../schema/errors.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { errorsBelow } from '../errors.ts'
import ATable from '../table/ATable.vue'
import type { FormField, FormMode } from '../types.ts'
import FieldEditor from './FieldEditor.vue'

const props = withDefaults(defineProps<{
  schema: readonly FormField[]
  mode?: FormMode
  /** Messages by field path, such as `items.2.qty`. */
  errors?: FieldErrors
}>(), { mode: 'edit', errors: undefined })
const emit = defineEmits<{ update: [change: { fieldname: string, value: unknown }] }>()
const data = defineModel<JsonObject>('data', { default: () => ({}) })

const shown = computed(() => props.schema.filter(field => !field.hidden))
const isWide = ({ fieldtype = 'Data' }: FormField): boolean => ['Text', 'Code', 'JSON'].includes(fieldtype)

function change(values: JsonObject): void {
  data.value = { ...data.value, ...values }
  for (const [fieldname, value] of Object.entries(values)) emit('update', { fieldname, value })
}

const rowsOf = (field: FormField): JsonObject[] => [own(data.value, field.fieldname) ?? []].flat() as JsonObject[]

/** The rows of a single child have no index in their errors' paths. */
function rowErrorsOf(field: FormField): FieldErrors | undefined {
  const errors = errorsBelow(props.errors, field.fieldname)
  return errors && field.single ? Object.fromEntries(Object.entries(errors).map(([path, message]) => [`0.${path}`, message])) : errors
}
</script>

<template>
  <div class="sc-form">
    <template v-for="field in shown" :key="field.fieldname">
      <ATable
        v-if="field.schema" :data-field="field.fieldname" :label="field.label" :columns="field.schema" :rows="rowsOf(field)"
        :mode="field.readOnly && mode === 'edit' ? 'read' : mode" :create-row="field.single && rowsOf(field).length > 0 ? undefined : field.createRow"
        :error="own(errors, field.fieldname)" :errors="rowErrorsOf(field)"
        @update:rows="change({ [field.fieldname]: field.single ? $event[0] ?? null : $event })"
      />
      <FieldEditor
        v-else-if="field.fieldtype !== 'Doctype'" :field="field" :fields="schema" :record="data" :mode="mode" :error="own(errors, field.fieldname)"
        :style="{ flexBasis: field.width ?? (isWide(field) ? '100%' : undefined) }" @change="change"
      />
    </template>
  </div>
</template>
