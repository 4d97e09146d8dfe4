import type { Component } from 'vue'
import { settingsOf } from '../../schema/field-types/field-type.ts'
import { FIELD_TYPES, fieldTypeOf } from '../../schema/field-types/index.ts'
import { choicesOf } from '../../schema/field-types/text.ts'
import {
  hasDateAndTime,
  hasTime,
  holdsAnyJson,
  holdsFiles,
  isFreeText,
  isLong,
} from '../../schema/field-types/traits.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { isNumeric, type TypedFormField } from '../fields.ts'
import ACheckbox from './inputs/ACheckbox.vue'
import AChips from './inputs/AChips.vue'
import ACodeEditor from './inputs/ACodeEditor.vue'
import AComboBox from './inputs/AComboBox.vue'
import ADate from './inputs/ADate.vue'
import ADatePicker from './inputs/ADatePicker.vue'
import ADateRange from './inputs/ADateRange.vue'
import ADisplay from './inputs/ADisplay.vue'
import ADropdown from './inputs/ADropdown.vue'
import AFileAttach from './inputs/AFileAttach.vue'
import AFormLink from './inputs/AFormLink.vue'
import ANumericInput from './inputs/ANumericInput.vue'
import ATextInput from './inputs/ATextInput.vue'

type Editor = (field: TypedFormField) => [component: Component, props?: JsonObject]

const typeAndOptions = (field: TypedFormField): JsonObject => ({
  fieldtype: field.fieldtype,
  options: settingsOf(field),
})

/** By the name that a field or its type gives as `component`. */
const EDITORS: Readonly<Record<string, Editor>> = {
  ACheckbox: () => [ACheckbox],
  ACodeEditor: (field) => [ACodeEditor, { isJson: holdsAnyJson(field) }],
  AComboBox: (field) => [AComboBox, { options: choicesOf(field) }],
  ADate: (field) => [ADate, hasTime(field) ? typeAndOptions(field) : {}],
  ADatePicker: (field) => (hasDateAndTime(field) ? [ADate, typeAndOptions(field)] : [ADatePicker]),
  ADateRange: () => [ADateRange],
  ADisplay: () => [ADisplay],
  ADropdown: (field) =>
    choicesOf(field).length > 0 ? [ADropdown, { options: choicesOf(field) }] : [ATextInput],
  AFileAttach: ({ multiple }) => [AFileAttach, { multiple }],
  AFormLink: ({ formatter, icon, isAsync = true }) => [AFormLink, { formatter, icon, isAsync }],
  ALink: (field) => EDITORS.AFormLink!(field),
  ANumericInput: (field) => [ANumericInput, isNumeric(field) ? typeAndOptions(field) : {}],
  ATextInput: (field) =>
    fieldTypeOf(field).textEditor
      ? [ANumericInput, typeAndOptions(field)]
      : [ATextInput, { multiline: isFreeText(field) && isLong(field) }],
}

/** Our editor for a field, with what it needs to know. A `component` that is not one of ours gives the editor of the field's type. */
export function editorOf(field: TypedFormField, isCell: boolean): ReturnType<Editor> {
  if (field.multiple && !holdsFiles(field))
    return holdsAnyJson(field) ? EDITORS.ACodeEditor!(field) : [AChips, { field }]
  const name = isCell && field.component === 'ADatePicker' ? 'ADate' : (field.component ?? '')
  return (
    own(EDITORS, name) ??
    own(EDITORS, FIELD_TYPES[field.fieldtype].component) ??
    EDITORS.ADisplay!
  )(field)
}
