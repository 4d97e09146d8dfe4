<script setup lang="ts">
import { computed, shallowRef, type Component } from 'vue'
import { isEmpty } from '../../schema/field-types/values.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import type { Field } from '../../schema/model/types.ts'
import { checkValue, reportInvalid } from '../../schema/validate-record.ts'
import { useUI } from '../context.ts'
import { applies, isLink, isReadOnly, linkChange, linkValueOf, typed } from '../fields.ts'
import { targetOf, useLinkFilters } from '../links.ts'
import { useFieldOverrides } from '../overrides.ts'
import type { AFormLinkValue, FormField, FormMode } from '../types.ts'
import AFormLink from './inputs/AFormLink.vue'
import { editorOf } from './editors.ts'

/** Picks the editor of one field of a record, and turns what it emits into changes to the record. */
const props = defineProps<{
  field: FormField
  fields: readonly FormField[]
  record: JsonObject
  mode: FormMode
  doctype?: string
  error?: string
  isCell?: boolean
}>()
const emit = defineEmits<{ change: [values: JsonObject] }>()

const { t } = useUI()
const [overrideFor, linkFilterFor] = [useFieldOverrides(), useLinkFilters()]
const isTouched = shallowRef(false)

const spec = computed(() => typed(props.field))
const value = computed(() => own(props.record, props.field.fieldname) ?? null)
const fieldMode = computed(() =>
  props.mode === 'edit' && isReadOnly(props.field, props.fields, props.record)
    ? 'read'
    : props.mode,
)
const isRequired = computed(
  () =>
    Boolean(props.field.required && !props.field.generated && !props.field.series) ||
    applies(props.field.requiredWhen, props.fields, props.record),
)

/** So that a form validates by its schema even if nobody gives it `errors`. */
const ownError = computed(() => {
  let message =
    isTouched.value && isRequired.value && isEmpty(value.value)
      ? t('required', { label: spec.value.label })
      : undefined
  if (isTouched.value && !isLink(props.field))
    reportInvalid(
      spec.value as Field,
      () => checkValue(spec.value as Field, value.value),
      (found) => (message = found),
    )
  return message
})

const editor = computed((): [Component, JsonObject?] => {
  const custom = overrideFor(
    props.field,
    props.doctype,
    fieldMode.value === 'display' ? 'display' : 'form',
  )
  if (custom) return [custom, { field: spec.value, record: props.record }]
  const [component, settings] = editorOf(spec.value, props.isCell)
  const forLink = isLink(props.field) && {
    filterFunction: linkFilterFor(props.field),
    ...(component === AFormLink && { doctype: targetOf(props.field) }),
  }
  return [
    component,
    { ...settings, ...forLink, ...(props.field.series && { placeholder: t('numberedOnSave') }) },
  ]
})

function update(next: unknown): void {
  const { fieldname } = props.field
  isTouched.value = true
  emit(
    'change',
    editor.value[0] === AFormLink
      ? linkChange(props.record, fieldname, next as AFormLinkValue | null)
      : { [fieldname]: next },
  )
}
</script>

<template>
  <component
    :is="editor[0]"
    v-bind="editor[1]"
    :model-value="editor[0] === AFormLink ? linkValueOf(record, field.fieldname) : value"
    :label="spec.label"
    :help="field.help"
    :error="error ?? ownError"
    :mode="fieldMode"
    :required="isRequired"
    :bare="isCell"
    @update:model-value="update"
  />
</template>
