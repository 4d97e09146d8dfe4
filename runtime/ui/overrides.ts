import { getCurrentInstance, type Component } from 'vue'
import { own } from '../schema/json.ts'
import type { FieldOverride } from './config.ts'
import { useUI } from './context.ts'
import { typed } from './fields.ts'
import type { FormField } from './types.ts'

type Use = 'form' | 'display'

function pick(override: FieldOverride | undefined, use: Use): Component | undefined {
  const isSplit = typeof override === 'object' && ('form' in override || 'display' in override)
  return isSplit ? (override as Record<Use, Component>)[use] : (override as Component | undefined)
}

/** Finds the app's component for a field: the one for that field, the one that the field names, or the one for its type. */
export function useFieldOverrides(): (
  field: FormField,
  doctype: string | undefined,
  use: Use,
) => Component | undefined {
  const ui = useUI()
  const { components } = getCurrentInstance()!.appContext
  return (field, doctype, use) => {
    // The names of our own components, which `install` registers too, are left to the editor.
    const named =
      use === 'form' && !BUILT_IN.test(field.component ?? '')
        ? own(components, field.component ?? '')
        : undefined
    return (
      pick(own(ui.config.fields, `${doctype}.${field.fieldname}`), use) ??
      named ??
      pick(ui.config.types?.[typed(field).fieldtype], use)
    )
  }
}

const BUILT_IN =
  /^A(?:Checkbox|ComboBox|Date|DatePicker|Dropdown|Fieldset|FileAttach|Form|FormLink|NumericInput|Table|TextInput)$/
