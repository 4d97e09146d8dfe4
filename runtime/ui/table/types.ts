import type { FieldErrors } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { FormField, FormMode } from '../types.ts'

export interface TableSort {
  fieldname: string
  descending: boolean
}

/** What the user has done to the columns, by their names. */
export interface ColumnView {
  sizes?: Record<string, number>
  pinned?: string[]
  /** `false` hides a column, and `true` shows one that starts hidden. */
  shown?: Record<string, boolean>
}

/** The values that one edit gives one row. */
export interface RowEdit {
  row: JsonObject
  index: number
  values: JsonObject
}

export interface TableProps {
  /** A `fieldname` may be a path: `a.b`, `a[].b` over a list, or `a{}.b` over an object's values. */
  columns: readonly FormField[]
  /** They are never changed: `update:rows` gives a changed copy. */
  rows?: readonly JsonObject[]
  mode?: FormMode
  label?: string
  /** The slug of the rows' doctype, for overrides and CSS classes. */
  doctype?: string
  error?: string
  /** Messages by path, such as `2.qty`. */
  errors?: FieldErrors
  createRow?: () => JsonObject
  /** Cells can be edited, but no row added, removed or moved. */
  fixedRows?: boolean
  reorderable?: boolean
  /** A row opens into a form with all its fields, or into the slot `expansion`. */
  expandable?: boolean
  canEditRow?: (row: JsonObject) => boolean
  /** Gives each row a checkbox, for `v-model:selected`. */
  rowKey?: (row: JsonObject) => string
  /** Makes the first cell a link. It and Enter send `row:open`. */
  rowLink?: (row: JsonObject) => string
  /** The rows come sorted, so a click on a header only sends `update:sort`. */
  manualSort?: boolean
  /** The columns whose menu offers `filter`. */
  canFilter?: (column: FormField) => boolean
}

/** A place in the grid as it is shown. The header is row -1. */
export interface Cell {
  row: number
  column: number
}
