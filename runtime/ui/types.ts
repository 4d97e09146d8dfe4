import type { DoctypeMeta } from '../schema/definitions/doctype.ts'
import type { FieldMeta } from '../schema/definitions/field.ts'
import type { ValueSpec } from '../schema/field-types/field-type.ts'
import type { JsonObject } from '../schema/json.ts'

export type FormMode = 'edit' | 'read' | 'display'
export type FormLayout = NonNullable<DoctypeMeta['layout']>
export type FieldButton = NonNullable<FieldMeta['buttons']>[number]

export interface AFormLinkValue {
  id: string | number
  displayText?: string
  [extra: string]: unknown
}

export type LinkFilter = (search: string) => AFormLinkValue[] | Promise<AFormLinkValue[]>

/** Provide one as `aformLinkNavigator`, to say what the arrow of a link does. */
export interface AFormLinkNavigator {
  navigate: (doctype: string, id: string | number) => void
}

/** A field as a form or a table takes it. */
export type FormField = Pick<FieldMeta, 'fieldname'> &
  Partial<FieldMeta> & {
    /** The fields of a child table, a nested form or a fieldset. */
    schema?: readonly FormField[]
    /** The slug of the doctype that a link points to, or that child rows belong to. */
    doctype?: string
    /** The type of a link's key. */
    key?: ValueSpec
    /** Makes a new child row. */
    createRow?: () => JsonObject
    /** `false` for child rows whose order is not stored. */
    reorderable?: boolean
    collapsible?: boolean
    /** It cannot change once its record is saved. */
    setOnce?: boolean
    /** Finds the records that a link can point to. */
    filterFunction?: LinkFilter
  }

/** What every input takes, beside `v-model`. */
export interface InputProps {
  label?: string
  mode?: FormMode
  help?: string
  error?: string
  required?: boolean
  disabled?: boolean
  /** Shows the control alone, as in a cell. The label is kept for screen readers. */
  bare?: boolean
}

/** What a component of the app's gets when it stands in for a field, beside `v-model`. */
export interface FieldComponentProps extends InputProps {
  field: FormField
  record: JsonObject
}

export interface FieldChange {
  fieldname: string
  value: unknown
}

export interface FieldButtonEvent extends FieldChange {
  button: FieldButton
}
