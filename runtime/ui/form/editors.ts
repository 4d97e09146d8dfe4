import type { Component } from 'vue'
import { settingsOf } from '../../schema/field-types/field-type.ts'
import { FIELD_TYPES } from '../../schema/field-types/index.ts'
import { choicesOf } from '../../schema/field-types/text.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { FormField } from '../types.ts'
import ACheckbox from './ACheckbox.vue'
import ACodeEditor from './ACodeEditor.vue'
import ADate from './ADate.vue'
import ADateRange from './ADateRange.vue'
import ADisplay from './ADisplay.vue'
import ADropdown from './ADropdown.vue'
import AFileAttach from './AFileAttach.vue'
import AFormLink from './AFormLink.vue'
import ANumericInput from './ANumericInput.vue'
import ATextInput from './ATextInput.vue'

/** The components that a field's `component` can name without the app registering them. */
export const EDITORS: Readonly<Record<string, Component>> = {
  ACheckbox, ACodeEditor, ADate, ADateRange, ADisplay, ADropdown, AFileAttach, AFormLink, ALink: AFormLink, ANumericInput, ATextInput,
}

const DATE_INPUTS: Record<string, string> = { Time: 'time', Datetime: 'datetime-local' }

/** The built-in editor that stands in where a field's own cannot do. */
export function editorNameOf(field: FormField): string {
  const { fieldtype = 'Data', component = FIELD_TYPES[fieldtype].component } = field
  if (field.multiple && Object.hasOwn(EDITORS, component)) return 'ACodeEditor'
  return component === 'ADropdown' && choicesOf({ ...field, fieldtype }).length === 0 ? 'ATextInput' : component
}

/** What a built-in editor needs to know of its field. */
export function editorPropsOf(name: string, field: FormField, isCell: boolean): JsonObject {
  const spec = { ...field, fieldtype: field.fieldtype ?? 'Data' }
  switch (name) {
    case 'ATextInput': return { multiline: spec.fieldtype === 'Text' && !isCell, placeholder: field.series && 'Numbered when saved' }
    case 'ANumericInput': return { exact: FIELD_TYPES[spec.fieldtype].typescript(spec) === 'string' }
    case 'ADropdown': return { options: choicesOf(spec) }
    case 'ADate': return { type: DATE_INPUTS[spec.fieldtype], isInstant: spec.fieldtype === 'Datetime' && settingsOf(spec).timezone !== false }
    case 'ACodeEditor': return { isJson: spec.fieldtype === 'JSON' || field.multiple }
    case 'ALink':
    case 'AFormLink': return { doctype: field.options, filterFunction: field.filterFunction }
    default: return {}
  }
}
