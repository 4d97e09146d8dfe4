<script setup lang="ts">
import { computed, getCurrentInstance, type Component } from 'vue'
import { holds } from '../../schema/expression/evaluate.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import type { RecordShape } from '../../schema/model/types.ts'
import { camelToLabel } from '../../schema/naming.ts'
import { formatValue, isNumeric, titleOfLink, useIsMounted } from '../format.ts'
import type { AFormLinkValue, FormField, FormMode } from '../types.ts'
import ADisplay from './ADisplay.vue'
import { editorNameOf, editorPropsOf, EDITORS } from './editors.ts'

/** Picks the editor of one field of a record, and turns what it emits into changes to the record. */
const props = defineProps<{ field: FormField, fields: readonly FormField[], record: JsonObject, mode: FormMode, error?: string, isCell?: boolean }>()
const emit = defineEmits<{ change: [values: JsonObject] }>()

const registered = getCurrentInstance()!.appContext.components
const isMounted = useIsMounted()
const applies = (condition: string | undefined): boolean => Boolean(condition) && holds(condition!, { fields: props.fields } as RecordShape, props.record)

/** A name that nothing is registered under falls back to the editor of the field's type. */
const name = computed(() => {
  const written = editorNameOf(props.field)
  return own(EDITORS, written) ?? own(registered, written) ? written : editorNameOf({ ...props.field, component: undefined })
})
const isCustom = computed(() => !own(EDITORS, name.value))
const isLink = computed(() => own(EDITORS, name.value) === EDITORS.AFormLink)
const fieldMode = computed(() => props.mode === 'edit' && (props.field.readOnly || props.field.formula || applies(props.field.readOnlyWhen)) ? 'read' : props.mode)
const isText = computed(() => !isCustom.value && (fieldMode.value === 'display' || name.value === 'ADisplay' || (fieldMode.value === 'read' && !isLink.value && name.value !== 'AFileAttach')))
const editor = computed((): Component => isText.value ? ADisplay : own(EDITORS, name.value) ?? registered[name.value]!)

function update(value: unknown): void {
  const { fieldname } = props.field
  const link = value as AFormLinkValue | null
  emit('change', isLink.value ? { [fieldname]: link?.id ?? null, _titles: { ...props.record._titles as object, [fieldname]: link?.displayText ?? null } } : { [fieldname]: value })
}

const bindings = computed(() => {
  const { field, record, error, isCell = false } = props
  const frame = { label: field.label ?? camelToLabel(field.fieldname), help: field.help, error, isCell }
  if (isText.value) return { ...frame, text: formatValue(field, record, isMounted.value), isNumber: isNumeric(field) }
  const value = own(record, field.fieldname) ?? null
  return {
    ...frame,
    ...isCustom.value ? { field, record } : editorPropsOf(name.value, field, isCell),
    'mode': fieldMode.value,
    'required': (field.required && !field.generated && !field.series) || applies(field.requiredWhen),
    'modelValue': isLink.value && value !== null ? { id: value, displayText: titleOfLink(record, field.fieldname) ?? undefined } : value,
    'onUpdate:modelValue': update,
  }
})
</script>

<template>
  <component :is="editor" v-if="!field.visibleWhen || applies(field.visibleWhen)" v-bind="bindings" :data-field="field.fieldname" />
</template>
