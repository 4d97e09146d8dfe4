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

const props = withDefaults(
  defineProps<{
    schema?: readonly FormField[]
    /** It is never changed: `update:data` gives a changed copy. */
    data?: JsonObject
    mode?: FormMode
    layout?: FormLayout
    /** Messages by field path, such as `items.2.qty`. */
    errors?: FieldErrors
    /** The slug, for overrides and CSS classes. */
    doctype?: string
  }>(),
  { schema: () => [], data: () => ({}), mode: 'edit' },
)
const emit = defineEmits<{
  'update:data': [data: JsonObject]
  update: [change: FieldChange]
  blur: [change: FieldChange]
  button: [event: FieldButtonEvent]
}>()

const ui = useUI()
const arranged = computed(() => arrange(props.schema, props.layout))
const tab = shallowRef(0)
/** Changes that have not come back through `data` yet, so that two in one tick both count. */
let pending: JsonObject = {}

function change(values: JsonObject): void {
  pending = { ...pending, ...values }
  emit('update:data', { ...props.data, ...pending })
  for (const [fieldname, value] of Object.entries(values)) emit('update', { fieldname, value })
  nextTick(() => (pending = {}))
}

const hasError = ({ fields }: Section): boolean =>
  Object.keys(props.errors ?? {}).some((path) =>
    fields.some((field) => field.fieldname === path.split('.')[0]),
  )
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
      v-for="(section, place) in arranged.sections"
      :key="place"
      :label="section.label"
      :collapsible="section.collapsible ?? Boolean(section.collapsed)"
      :open="!section.collapsed"
    >
      <FormFields v-bind="bindings" :fields="section.fields" />
    </AFieldset>
    <component
      :is="ui.part('tabs', ATabs)"
      v-if="arranged.tabs.length > 0"
      v-slot="{ index }"
      v-model="tab"
      :labels="arranged.tabs.map(({ label }) => label)"
      :invalid="arranged.tabs.map(({ sections }) => sections.some(hasError))"
    >
      <AFieldset
        v-for="(section, place) in arranged.tabs[index]!.sections"
        :key="place"
        :label="section.label"
        :collapsible="section.collapsible ?? Boolean(section.collapsed)"
        :open="!section.collapsed"
      >
        <FormFields v-bind="bindings" :fields="section.fields" />
      </AFieldset>
    </component>
  </div>
</template>
