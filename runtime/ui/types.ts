import type { FieldMeta } from '../schema/definitions/field.ts'
import type { ValueSpec } from '../schema/field-types/field-type.ts'

export type FormMode = 'edit' | 'read' | 'display'

export interface AFormLinkValue {
  id: string | number
  displayText?: string
}

export interface AFormLinkNavigator {
  navigate: (doctype: string, id: string | number) => void
}

/** A field as a form or a table takes it. A child table carries its rows' fields in `schema`. */
export type FormField = Pick<FieldMeta, 'fieldname'> & Partial<FieldMeta> & {
  key?: ValueSpec
  schema?: FormField[]
  /** A child table that holds one record at most. */
  single?: boolean
  /** Makes a new child row. */
  createRow?: () => Record<string, unknown>
  /** Finds the records that a Link can point to. */
  filterFunction?: (search: string) => AFormLinkValue[] | Promise<AFormLinkValue[]>
}
