import type { FieldErrors } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { FormField, FormMode } from '../types.ts'

/** The column that a table is sorted by, as `v-model:sort` holds it. */
export interface TableSort {
  fieldname: string
  descending: boolean
}

/** What the user has done to a table's columns, by field name, as `v-model:view` holds it. */
export interface ColumnView {
  /** The widths of the columns that were resized, in pixels. */
  sizes?: Record<string, number>
  /** The columns that stay in view while the table scrolls sideways, in their order. */
  pinned?: string[]
  /** `false` hides a column, and `true` shows one that starts hidden. */
  shown?: Record<string, boolean>
}

/** The change that one edit makes to one row, as a table's `edit` event gives it. */
export interface RowEdit {
  /** The row before the edit. */
  row: JsonObject
  /** The row's index in `rows`, however the table is sorted. */
  index: number
  /** The new values, by field name. */
  values: JsonObject
}

/** The props of `ATable`, which a component that replaces the `table` part gets too. */
export interface TableProps {
  /**
   * The columns, as fields. A `fieldname` may be a path: `a.b`, `a[].b` over a list, or `a{}.b`
   * over an object's values.
   */
  columns: readonly FormField[]
  /** The records. The table never changes them: `update:rows` gives a changed copy. */
  rows?: readonly JsonObject[]
  /** Cells can be edited only in `edit` mode, which is the default. */
  mode?: FormMode
  /** The text above the table. With `rowLink`, only screen readers get it. */
  label?: string
  /** The slug of the rows' doctype, for overrides and CSS classes. */
  doctype?: string
  /** A message about the table as a whole. */
  error?: string
  /** Messages about cells, by path, such as `2.qty`. */
  errors?: FieldErrors
  /** Makes a new row. Default: one with the default values of the columns. */
  createRow?: () => JsonObject
  /** Cells can be edited, but no row can be added, removed or moved. */
  fixedRows?: boolean
  /** Lets the user move rows up and down. Default: true. */
  reorderable?: boolean
  /** A row opens into a form with all its fields, or into the slot `expansion`. */
  expandable?: boolean
  /** Returns false for a row whose cells cannot be edited. */
  canEditRow?: (row: JsonObject) => boolean
  /** Gives each row a checkbox. `v-model:selected` holds the keys that this returns. */
  rowKey?: (row: JsonObject) => string
  /** Makes the first cell a link to this address. A click on it, or Enter, emits `row:open`. */
  rowLink?: (row: JsonObject) => string
  /** The rows come sorted, so a click on a header only emits `update:sort`. */
  manualSort?: boolean
  /** Returns true for a column whose menu offers to emit `filter`. */
  canFilter?: (column: FormField) => boolean
}

/** The props of a table once their defaults are applied. */
export type ResolvedTableProps = TableProps & { rows: readonly JsonObject[] }

/**
 * A cell, by the positions of its row and column on the screen. The header is row -1.
 *
 * Throughout this folder, a row's `position` is where it is shown, and its `index` is where it is
 * in `rows`. The two differ while the table is sorted.
 */
export interface Cell {
  row: number
  column: number
}
