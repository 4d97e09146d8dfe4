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

/** Picks the editor for one field, and turns what it emits into changes to the record. */
const props = defineProps<{
  field: FormField
  /** All the fields of the record, which conditions such as `requiredWhen` may read. */
  fields: readonly FormField[]
  record: JsonObject
  mode: FormMode
  doctype?: string
  error?: string
  /** The editor is in a table's cell. */
  isCell?: boolean
}>()
const emit = defineEmits<{ change: [values: JsonObject] }>()

const { t } = useUI()
const overrideFor = useFieldOverrides()
const linkFilterFor = useLinkFilters()
const isTouched = shallowRef(false)

const spec = computed(() => typed(props.field))
const value = computed(() => own(props.record, props.field.fieldname) ?? null)

const fieldMode = computed(() => {
  const isLocked = props.mode === 'edit' && isReadOnly(props.field, props.fields, props.record)
  return isLocked ? 'read' : props.mode
})

const isRequired = computed(() => {
  const { required, requiredWhen, generated, series } = props.field
  const isFilledByServer = generated || series
  if (required && !isFilledByServer) return true
  return applies(requiredWhen, props.fields, props.record)
})

/** Checks a field that the user has changed, so that a form validates even without `errors`. */
const validationError = computed(() => {
  if (!isTouched.value) return undefined

  let message: string | undefined
  if (isRequired.value && isEmpty(value.value)) message = t('required', { label: spec.value.label })
  if (!isLink(props.field)) {
    const field = spec.value as Field
    reportInvalid(
      field,
      () => checkValue(field, value.value),
      (problem) => {
        message = problem
      },
    )
  }
  return message
})

const editor = computed((): { component: Component; props: JsonObject } => {
  const { field } = props
  const purpose = fieldMode.value === 'display' ? 'display' : 'form'
  const override = overrideFor(field, props.doctype, purpose)
  if (override) return { component: override, props: { field: spec.value, record: props.record } }

  const [component, settings] = editorOf(spec.value, props.isCell)
  const editorProps: JsonObject = { ...settings }
  if (isLink(field)) {
    editorProps.filterFunction = linkFilterFor(field)
    if (component === AFormLink) editorProps.doctype = targetOf(field)
  }
  if (field.series) editorProps.placeholder = t('numberedOnSave')
  return { component, props: editorProps }
})

/** `AFormLink` takes an id together with its title, which a record may keep apart. */
const isLinkEditor = computed(() => editor.value.component === AFormLink)

const editorValue = computed(() =>
  isLinkEditor.value ? linkValueOf(props.record, props.field.fieldname) : value.value,
)

function update(next: unknown): void {
  const { fieldname } = props.field
  isTouched.value = true
  const values = isLinkEditor.value
    ? linkChange(props.record, fieldname, next as AFormLinkValue | null)
    : { [fieldname]: next }
  emit('change', values)
}
</script>

<template>
  <component
    :is="editor.component"
    v-bind="editor.props"
    :model-value="editorValue"
    :label="spec.label"
    :help="field.help"
    :error="error ?? validationError"
    :mode="fieldMode"
    :required="isRequired"
    :bare="isCell"
    @update:model-value="update"
  />
</template>
