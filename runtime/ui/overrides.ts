import type { Component } from 'vue'
import { own } from '../schema/json.ts'
import type { FieldOverride } from './config.ts'
import { useAppContext, useUI } from './context.ts'
import { typed } from './fields.ts'
import type { FormField } from './types.ts'

/** Whether a component is wanted to edit a value, or only to show it. */
type Purpose = 'form' | 'display'

type OverrideFinder = (
  field: FormField,
  doctype: string | undefined,
  purpose: Purpose,
) => Component | undefined

/** `install` registers our own components globally too, and they are no overrides. */
const BUILT_IN_NAMES = new Set([
  'ACheckbox',
  'AComboBox',
  'ADate',
  'ADatePicker',
  'ADropdown',
  'AFieldset',
  'AFileAttach',
  'AForm',
  'AFormLink',
  'ANumericInput',
  'ATable',
  'ATextInput',
])

function componentOf(override: FieldOverride | undefined, purpose: Purpose): Component | undefined {
  const isSplit = typeof override === 'object' && ('form' in override || 'display' in override)
  if (isSplit) return (override as Record<Purpose, Component>)[purpose]
  return override as Component | undefined
}

/**
 * Returns a function that finds the app's own component for a field. It tries the one configured
 * for that field, the global component that the field names, and the one configured for its type.
 */
export function useFieldOverrides(): OverrideFinder {
  const ui = useUI()
  const { components } = useAppContext()

  function namedBy(field: FormField, purpose: Purpose): Component | undefined {
    const name = field.component ?? ''
    if (purpose !== 'form' || BUILT_IN_NAMES.has(name)) return undefined
    return own(components, name)
  }

  return (field, doctype, purpose) =>
    componentOf(own(ui.config.fields, `${doctype}.${field.fieldname}`), purpose) ??
    namedBy(field, purpose) ??
    componentOf(ui.config.types?.[typed(field).fieldtype], purpose)
}
