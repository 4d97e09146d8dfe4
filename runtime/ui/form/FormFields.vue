<script setup lang="ts">
import type { StyleValue } from 'vue'
import type { FieldErrors } from '../../schema/errors.ts'
import { isLong } from '../../schema/field-types/traits.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { camelToLabel } from '../../schema/naming.ts'
import { useUI } from '../context.ts'
import { applies, classesOf, errorsBelow, isReadOnly, typed } from '../fields.ts'
import AButton from '../parts/AButton.vue'
import { ICONS } from '../parts/icons.ts'
import ATable from '../table/ATable.vue'
import type { FieldButtonEvent, FieldChange, FormField, FormMode } from '../types.ts'
import AFieldset from './AFieldset.vue'
import AForm from './AForm.vue'
import FieldEditor from './FieldEditor.vue'

/** One run of a form's fields. `schema` is all of the record's, which conditions may read. */
const props = defineProps<{
  fields: readonly FormField[]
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

const { t } = useUI()
const NO_ROWS: readonly JsonObject[] = Object.freeze([])

const isShown = (field: FormField): boolean =>
  !field.hidden &&
  (field.visibleWhen ? applies(field.visibleWhen, props.schema, props.data) : true) &&
  (typed(field).fieldtype !== 'Doctype' || Boolean(field.schema))
const modeOf = (field: FormField): FormMode =>
  props.mode === 'edit' && isReadOnly(field, props.schema, props.data) ? 'read' : props.mode
const changeOf = ({ fieldname }: FormField): FieldChange => ({
  fieldname,
  value: own(props.data, fieldname),
})

/** A percentage gives up its share of the gaps, so that two halves fit one row. */
function styleOf(field: FormField): StyleValue {
  const { width = isLong(typed(field)) ? '100%' : undefined } = field
  const share = width?.endsWith('%') ? Number.parseFloat(width) / 100 : undefined
  return (
    width && {
      flexBasis: share ? `calc(${width} - var(--sc-gap, 0px) * ${(1 - share).toFixed(3)})` : width,
      width,
      flexGrow: share ? 0 : undefined,
    }
  )
}

function onFocusOut(field: FormField, { currentTarget, relatedTarget }: FocusEvent): void {
  if (!(currentTarget as Element).contains(relatedTarget as Node | null))
    emit('blur', changeOf(field))
}
</script>

<template>
  <div class="sc-fields">
    <div
      v-for="field in fields.filter(isShown)"
      :key="field.fieldname"
      :class="['sc-slot', classesOf(field)]"
      :style="styleOf(field)"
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
      <AFieldset
        v-else-if="field.component === 'AForm'"
        class="sc-nested"
        :label="typed(field).label"
        :collapsible="field.collapsible ?? false"
      >
        <AForm
          v-if="data[field.fieldname] || !field.createRow"
          :schema="field.schema"
          :data="(data[field.fieldname] as JsonObject) ?? undefined"
          :mode="modeOf(field)"
          :doctype="field.doctype"
          :errors="errorsBelow(errors, field.fieldname)"
          @update:data="emit('change', { [field.fieldname]: $event })"
        />
        <AButton
          v-if="field.createRow && modeOf(field) === 'edit'"
          variant="quiet"
          :icon="data[field.fieldname] ? 'close' : 'plus'"
          :label="
            t(data[field.fieldname] ? 'removeItem' : 'addChild', {
              name: typed(field).label,
              label: typed(field).label,
            })
          "
          @click="
            emit('change', { [field.fieldname]: data[field.fieldname] ? null : field.createRow() })
          "
        />
        <p
          v-if="own(errors, field.fieldname)"
          class="sc-error"
          data-invalid
          tabindex="-1"
          v-text="own(errors, field.fieldname)"
        />
      </AFieldset>
      <ATable
        v-else
        :columns="field.schema"
        :rows="(own(data, field.fieldname) as JsonObject[]) ?? NO_ROWS"
        :label="typed(field).label"
        :mode="modeOf(field)"
        :doctype="field.doctype"
        :create-row="field.createRow"
        :reorderable="field.reorderable"
        :error="own(errors, field.fieldname)"
        :errors="errorsBelow(errors, field.fieldname)"
        expandable
        @update:rows="emit('change', { [field.fieldname]: $event })"
      />
      <AButton
        v-for="button in mode === 'display' ? [] : field.buttons"
        :key="button.action"
        class="sc-field-button"
        :label="button.label ?? camelToLabel(button.action)"
        :icon="own(ICONS, button.icon ?? '') && button.icon"
        :icon-only="Boolean(own(ICONS, button.icon ?? ''))"
        @click="emit('button', { ...changeOf(field), button })"
      />
    </div>
  </div>
</template>
