<script setup lang="ts">
import type { FieldErrors } from '../../schema/errors.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { camelToLabel } from '../../schema/naming.ts'
import { applies, classesOf, errorsBelow, isReadOnly, typed } from '../fields.ts'
import AButton from '../parts/AButton.vue'
import { ICONS } from '../parts/icons.ts'
import type { ButtonProps } from '../parts/types.ts'
import ATable from '../table/ATable.vue'
import type { FieldButton, FieldButtonEvent, FieldChange, FormField, FormMode } from '../types.ts'
import AFieldset from './AFieldset.vue'
import { widthStyleOf } from './field-width.ts'
import FieldEditor from './FieldEditor.vue'
import NestedForm from './NestedForm.vue'

/** The fields of one section of a form, each with the component that its kind needs. */
const props = defineProps<{
  /** The fields to show. */
  fields: readonly FormField[]
  /** All the fields of the record, which conditions such as `visibleWhen` may read. */
  schema: readonly FormField[]
  data: JsonObject
  mode: FormMode
  doctype?: string
  errors?: FieldErrors
}>()
const emit = defineEmits<{
  change: [values: JsonObject]
  blur: [change: FieldChange]
  button: [event: FieldButtonEvent]
}>()

/** One array for all empty tables, so that their `rows` prop stays the same between renders. */
const NO_ROWS: readonly JsonObject[] = Object.freeze([])

function isShown(field: FormField): boolean {
  if (field.hidden) return false
  if (field.visibleWhen && !applies(field.visibleWhen, props.schema, props.data)) return false
  // Child records cannot be shown without their fields.
  return typed(field).fieldtype !== 'Doctype' || Boolean(field.schema)
}

function modeOf(field: FormField): FormMode {
  const isLocked = props.mode === 'edit' && isReadOnly(field, props.schema, props.data)
  return isLocked ? 'read' : props.mode
}

function childOf(field: FormField): JsonObject | null | undefined {
  return props.data[field.fieldname] as JsonObject | null | undefined
}

function rowsOf(field: FormField): readonly JsonObject[] {
  return (own(props.data, field.fieldname) as JsonObject[] | undefined) ?? NO_ROWS
}

function buttonsOf(field: FormField): readonly FieldButton[] {
  return props.mode === 'display' ? [] : (field.buttons ?? [])
}

/** A button shows its icon if that is one of ours, and otherwise its label. */
function buttonPropsOf({ label, action, icon }: FieldButton): ButtonProps {
  const hasIcon = Boolean(own(ICONS, icon ?? ''))
  return {
    label: label ?? camelToLabel(action),
    icon: hasIcon ? icon : undefined,
    iconOnly: hasIcon,
  }
}

function changeOf({ fieldname }: FormField): FieldChange {
  return { fieldname, value: own(props.data, fieldname) }
}

function setValue({ fieldname }: FormField, value: unknown): void {
  emit('change', { [fieldname]: value })
}

function onFocusOut(field: FormField, { currentTarget, relatedTarget }: FocusEvent): void {
  const staysInField = (currentTarget as Element).contains(relatedTarget as Node | null)
  if (!staysInField) emit('blur', changeOf(field))
}
</script>

<template>
  <div class="sc-fields">
    <div
      v-for="field in fields.filter(isShown)"
      :key="field.fieldname"
      :class="['sc-slot', classesOf(field)]"
      :style="widthStyleOf(field)"
      :data-field="field.fieldname"
      @focusout="onFocusOut(field, $event)"
    >
      <FieldEditor
        v-if="!field.schema"
        :field="field"
        :fields="schema"
        :record="data"
        :mode="mode"
        :doctype="doctype"
        :error="own(errors, field.fieldname)"
        @change="emit('change', $event)"
      />
      <AFieldset
        v-else-if="field.component === 'AFieldset'"
        :label="typed(field).label"
        :collapsible="field.collapsible"
      >
        <FormFields
          v-bind="props"
          :fields="field.schema"
          :schema="[...schema, ...field.schema]"
          :mode="modeOf(field)"
          @change="emit('change', $event)"
          @blur="emit('blur', $event)"
          @button="emit('button', $event)"
        />
      </AFieldset>
      <NestedForm
        v-else-if="field.component === 'AForm'"
        :field="field"
        :child="childOf(field)"
        :mode="modeOf(field)"
        :errors="errors"
        @change="setValue(field, $event)"
      />
      <ATable
        v-else
        :columns="field.schema"
        :rows="rowsOf(field)"
        :label="typed(field).label"
        :mode="modeOf(field)"
        :doctype="field.doctype"
        :create-row="field.createRow"
        :reorderable="field.reorderable"
        :error="own(errors, field.fieldname)"
        :errors="errorsBelow(errors, field.fieldname)"
        expandable
        @update:rows="setValue(field, $event)"
      />
      <AButton
        v-for="button in buttonsOf(field)"
        :key="button.action"
        class="sc-field-button"
        v-bind="buttonPropsOf(button)"
        @click="emit('button', { ...changeOf(field), button })"
      />
    </div>
  </div>
</template>
