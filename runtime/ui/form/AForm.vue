<script setup lang="ts">
import { computed, nextTick, shallowRef } from 'vue'
import type { FieldErrors } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import ATabs from '../parts/ATabs.vue'
import type { FieldButtonEvent, FieldChange, FormField, FormLayout, FormMode } from '../types.ts'
import AFieldset from './AFieldset.vue'
import FormFields from './FormFields.vue'
import { arrange, type Section } from './layout.ts'

/** A form for one record, built from a list of fields. */
const props = withDefaults(
  defineProps<{
    /** The fields, or what `registry.resolveSchema(doctype)` gives. */
    schema?: readonly FormField[]
    /** The record. The form never changes it: `update:data` gives a changed copy. */
    data?: JsonObject
    /** Whether the values are edited, locked or shown as text. Default: `edit`. */
    mode?: FormMode
    /** Sections and tabs, as in a doctype. */
    layout?: FormLayout
    /** Messages by field path, such as `items.2.qty`. */
    errors?: FieldErrors
    /** The slug of the record's doctype, for overrides and CSS classes. */
    doctype?: string
  }>(),
  { schema: () => [], data: () => ({}), mode: 'edit' },
)
const emit = defineEmits<{
  /** The user changed something. It gives a copy of the whole record. */
  'update:data': [data: JsonObject]
  /** Follows `update:data`, once for each value that changed. */
  update: [change: FieldChange]
  /** The focus left a field. */
  blur: [change: FieldChange]
  /** The user clicked one of a field's `buttons`. */
  button: [event: FieldButtonEvent]
}>()

const ui = useUI()
const openTab = shallowRef(0)
const arranged = computed(() => arrange(props.schema, props.layout))
const tabLabels = computed(() => arranged.value.tabs.map((tab) => tab.label))
const invalidTabs = computed(() => arranged.value.tabs.map((tab) => tab.sections.some(hasError)))

/** Changes that have not come back through `data` yet, so that two in one tick both count. */
let pending: JsonObject = {}

function change(values: JsonObject): void {
  pending = { ...pending, ...values }
  emit('update:data', { ...props.data, ...pending })
  for (const [fieldname, value] of Object.entries(values)) {
    emit('update', { fieldname, value })
  }
  nextTick(() => {
    pending = {}
  })
}

function hasError(section: Section): boolean {
  return Object.keys(props.errors ?? {}).some((path) => {
    const [fieldname] = path.split('.')
    return section.fields.some((field) => field.fieldname === fieldname)
  })
}

function fieldsetPropsOf(section: Section): InstanceType<typeof AFieldset>['$props'] {
  return {
    label: section.label,
    collapsible: section.collapsible ?? Boolean(section.collapsed),
    open: !section.collapsed,
  }
}

/** The props and listeners that the fields of every section share. */
const bindings = computed(() => ({
  schema: props.schema,
  data: props.data,
  mode: props.mode,
  doctype: props.doctype,
  errors: props.errors,
  onChange: change,
  onBlur: (event: FieldChange) => emit('blur', event),
  onButton: (event: FieldButtonEvent) => emit('button', event),
}))
</script>

<template>
  <div :class="['sc-root sc-form', doctype && `sc-doctype--${doctype}`]">
    <AFieldset
      v-for="(section, sectionIndex) in arranged.sections"
      :key="sectionIndex"
      v-bind="fieldsetPropsOf(section)"
    >
      <FormFields v-bind="bindings" :fields="section.fields" />
    </AFieldset>
    <component
      :is="ui.part('tabs', ATabs)"
      v-if="arranged.tabs.length > 0"
      v-slot="{ index }"
      v-model="openTab"
      :labels="tabLabels"
      :invalid="invalidTabs"
    >
      <AFieldset
        v-for="(section, sectionIndex) in arranged.tabs[index]!.sections"
        :key="sectionIndex"
        v-bind="fieldsetPropsOf(section)"
      >
        <FormFields v-bind="bindings" :fields="section.fields" />
      </AFieldset>
    </component>
  </div>
</template>
