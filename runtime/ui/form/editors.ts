import type { Component } from 'vue'
import { settingsOf } from '../../schema/field-types/field-type.ts'
import { fieldTypeOf } from '../../schema/field-types/index.ts'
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

/** A component, and the props that it needs beyond those that every input gets. */
type Editor = [component: Component, props?: JsonObject]

function typeProps(field: TypedFormField): JsonObject {
  return { fieldtype: field.fieldtype, options: settingsOf(field) }
}

function codeEditor(field: TypedFormField): Editor {
  return [ACodeEditor, { isJson: holdsAnyJson(field) }]
}

function dateEditor(field: TypedFormField): Editor {
  return [ADate, hasTime(field) ? typeProps(field) : {}]
}

function dropdownEditor(field: TypedFormField): Editor {
  const options = choicesOf(field)
  return options.length > 0 ? [ADropdown, { options }] : [ATextInput]
}

function linkEditor({ formatter, icon, isAsync = true }: TypedFormField): Editor {
  return [AFormLink, { formatter, icon, isAsync }]
}

function textEditor(field: TypedFormField): Editor {
  if (fieldTypeOf(field).isTypedAsAmount) return [ANumericInput, typeProps(field)]
  return [ATextInput, { multiline: isFreeText(field) && isLong(field) }]
}

/** Our editors, by the name that a field or its type gives as `component`. */
const EDITORS: Readonly<Record<string, (field: TypedFormField) => Editor>> = {
  ACheckbox: () => [ACheckbox],
  ACodeEditor: codeEditor,
  AComboBox: (field) => [AComboBox, { options: choicesOf(field) }],
  ADate: dateEditor,
  // A calendar alone would lose the time.
  ADatePicker: (field) => (hasDateAndTime(field) ? dateEditor(field) : [ADatePicker]),
  ADateRange: () => [ADateRange],
  ADisplay: () => [ADisplay],
  ADropdown: dropdownEditor,
  AFileAttach: ({ multiple }) => [AFileAttach, { multiple }],
  AFormLink: linkEditor,
  ALink: linkEditor,
  ANumericInput: (field) => [ANumericInput, isNumeric(field) ? typeProps(field) : {}],
  ATextInput: textEditor,
}

/** Our editor for a field. A `component` that is not one of ours gives that of the field's type. */
export function editorOf(field: TypedFormField, isCell: boolean): Editor {
  if (field.multiple && !holdsFiles(field)) {
    return holdsAnyJson(field) ? codeEditor(field) : [AChips, { field }]
  }
  // An open calendar does not fit into a cell.
  if (isCell && field.component === 'ADatePicker') return dateEditor(field)

  const createEditor =
    own(EDITORS, field.component ?? '') ?? own(EDITORS, fieldTypeOf(field).component)
  return createEditor ? createEditor(field) : [ADisplay]
}
