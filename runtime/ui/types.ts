import type { DoctypeMeta } from '../schema/definitions/doctype.ts'
import type { FieldMeta } from '../schema/definitions/field.ts'
import type { ValueSpec } from '../schema/field-types/field-type.ts'
import type { JsonObject } from '../schema/json.ts'

/** `edit` shows controls, `read` shows them locked, and `display` shows plain text. */
export type FormMode = 'edit' | 'read' | 'display'
export type FormLayout = NonNullable<DoctypeMeta['layout']>
export type FieldButton = NonNullable<FieldMeta['buttons']>[number]

/** The record that a link points to. */
export interface AFormLinkValue {
  id: string | number
  /** The record's title. Where it is missing, `AFormLink` looks it up by the id. */
  displayText?: string
  [extra: string]: unknown
}

/** Finds the records that a link can point to, given what the user has typed or an id. */
export type LinkFilter = (search: string) => AFormLinkValue[] | Promise<AFormLinkValue[]>

/**
 * Says what the arrow beside a link does.
 *
 * @example
 * provide('aformLinkNavigator', { navigate: (doctype, id) => router.push(`/${doctype}/${id}`) })
 */
export interface AFormLinkNavigator {
  navigate: (doctype: string, id: string | number) => void
}

/**
 * A field of a form, or a column of a table. Only `fieldname` is required.
 *
 * @example const field: FormField = { fieldname: 'qty', fieldtype: 'Int', required: true }
 */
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
    /** Whether a nested form or a fieldset can be folded away. */
    collapsible?: boolean
    /** The value cannot change once its record is saved. */
    setOnce?: boolean
    /** Finds the records that a link can point to. */
    filterFunction?: LinkFilter
  }

/** The props that every input takes, beside `v-model`. */
export interface InputProps {
  /** The text above the control. */
  label?: string
  /** Whether the value is edited, locked or shown as text. Default: `edit`. */
  mode?: FormMode
  /** A hint below the control. */
  help?: string
  /** A message that takes the place of the hint, and marks the control as invalid. */
  error?: string
  /** Marks the field as required. The input does not check that itself. */
  required?: boolean
  /** Turns the control off. */
  disabled?: boolean
  /** Shows the control alone, as in a cell. The label is kept for screen readers. */
  bare?: boolean
}

/** The props that an app's own component gets when it replaces a field, beside `v-model`. */
export interface FieldComponentProps extends InputProps {
  /** The definition of the field. */
  field: FormField
  /** The whole record or row that holds the value. */
  record: JsonObject
}

/** A field and its value, as the events of a form give them. */
export interface FieldChange {
  fieldname: string
  value: unknown
}

/** A click on one of a field's `buttons`. */
export interface FieldButtonEvent extends FieldChange {
  button: FieldButton
}
