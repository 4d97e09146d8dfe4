import { computed, shallowRef, watch, type ComputedRef, type Ref, type ShallowRef } from 'vue'
import { required } from '../../schema/assert.ts'
import { blankValueOf } from '../../schema/field-types/traits.ts'
import type { JsonObject } from '../../schema/json.ts'
import { applies, isReadOnly } from '../fields.ts'
import type { FormField } from '../types.ts'
import { CellEditor } from './cell-editor.ts'
import { leafOf, liftChanges, type Leaf } from './paths.ts'
import type { Cell, ColumnView, ResolvedTableProps, RowEdit, TableSort } from './types.ts'
import { useColumns, type Column, type Columns } from './use-columns.ts'
import { useOrder, type RowOrder } from './use-order.ts'
import { useRows, type RowChanges, type RowEvents } from './use-rows.ts'
import { HEADER_ROW, span, useSelection, type Selection } from './use-selection.ts'

export interface GridEvents extends RowEvents {
  emitOpen: (row: JsonObject) => void
  emitSelect: (row: JsonObject) => void
  emitFilter: (fieldname: string) => void
}

/** What `ATable` gives its grid: its props, its element, its three models and its events. */
export interface GridOptions {
  props: ResolvedTableProps
  element: Readonly<Ref<HTMLElement | null>>
  sort: Ref<TableSort | undefined>
  view: Ref<ColumnView>
  selected: Ref<readonly string[]>
  events: GridEvents
}

/** Gives the changes to one cell, as changes to its leaf's record, or nothing to skip the cell. */
type CellChanger = (leaf: Leaf, cell: Cell) => JsonObject | undefined

/**
 * The state of one table, and what keys, clicks and the clipboard can do to it. Its methods take
 * rows and columns by their positions on the screen. It must be created during setup.
 */
export class Grid {
  readonly props: ResolvedTableProps
  readonly element: GridOptions['element']
  readonly sort: GridOptions['sort']
  /** The keys of the rows whose checkboxes are checked. */
  readonly checkedKeys: GridOptions['selected']
  readonly events: GridEvents
  readonly columns: Columns
  readonly order: RowOrder
  readonly selection: Selection
  readonly rows: RowChanges
  readonly editor: CellEditor
  /** Whether rows can be added and removed. */
  readonly canChangeRows: ComputedRef<boolean>
  /** The index of the row that is expanded. */
  readonly expanded: ShallowRef<number | undefined> = shallowRef()
  /** The field name of the column whose menu is open. */
  readonly openMenu: ShallowRef<string | undefined> = shallowRef()
  /** The row that the user last moved to, so that `row:select` is emitted once for each row. */
  #lastActiveRow: JsonObject | undefined

  constructor({ props, element, sort, view, selected, events }: GridOptions) {
    this.props = props
    this.element = element
    this.sort = sort
    this.checkedKeys = selected
    this.events = events
    this.columns = useColumns(() => props.columns, view)
    this.order = useOrder(props, sort)
    this.selection = useSelection(() => this.lastCell)
    this.rows = useRows(props, events)
    this.editor = new CellEditor(this)
    this.canChangeRows = computed(() => props.mode === 'edit' && !props.fixedRows)

    if (props.fixedRows) {
      watch(
        () => props.rows,
        (rows, previousRows) => this.#followRecord(rows, previousRows),
      )
    }
  }

  /** The cell at the bottom right. Its row is the header if there are no rows. */
  get lastCell(): Cell {
    return { row: this.props.rows.length - 1, column: this.columns.shown.value.length - 1 }
  }

  get canReorder(): boolean {
    return this.canChangeRows.value && Boolean(this.props.reorderable) && !this.order.isSorted.value
  }

  /** The positions of the rows that the selection covers. */
  get selectedPositions(): number[] {
    const { top, bottom } = this.selection.range.value
    return span(top, bottom)
  }

  /** The row at a position, or undefined for the header and past the end. */
  rowAt(position: number): JsonObject | undefined {
    return this.props.rows[this.order.indexAt(position)]
  }

  /** The row at a position that is rendered or selected. */
  existingRowAt(position: number): JsonObject {
    return required(this.rowAt(position), 'A rendered or selected position has a row')
  }

  columnAt(position: number): Column {
    return this.columns.shown.value[position]!
  }

  /** Whether a column's `visibleWhen` holds for a row. */
  isVisible(row: JsonObject, { visibleWhen }: FormField): boolean {
    return !visibleWhen || applies(visibleWhen, this.props.columns, row)
  }

  canEdit(row: JsonObject, { field }: Column): boolean {
    if (this.props.mode !== 'edit' || field.edit === false) return false
    if (this.props.canEditRow?.(row) === false) return false
    if (isReadOnly(leafOf(field, row).field, this.props.columns, row)) return false
    return this.isVisible(row, field)
  }

  /** Whether the focus is on the grid or on anything inside it. */
  hasFocus(): boolean {
    return this.element.value?.contains(document.activeElement) ?? false
  }

  focus(): void {
    this.element.value?.focus({ preventScroll: true })
  }

  /** Commits an open editor, and makes another cell the active one. */
  moveTo(cell: Partial<Cell>, isExtending?: boolean): void {
    this.editor.commit()
    this.selection.moveTo(cell, isExtending)
    const row = this.rowAt(this.selection.active.value.row)
    if (row && row !== this.#lastActiveRow) this.events.emitSelect(row)
    this.#lastActiveRow = row
  }

  /** Selects a block of cells. The cell `to` becomes the active one. */
  selectRange(from: Partial<Cell>, to: Partial<Cell>): void {
    this.moveTo(from)
    this.moveTo(to, true)
  }

  editRow(position: number, values: JsonObject): void {
    const row = this.rowAt(position)
    if (row) this.rows.edit([{ row, index: this.order.indexAt(position), values }])
  }

  /**
   * Changes a block of cells in one step, skipping those that cannot be edited. A position past the
   * end adds a row.
   */
  editCells(positions: readonly number[], columns: readonly number[], change: CellChanger): void {
    const edits: RowEdit[] = []
    for (const position of positions) {
      const existingRow = this.rowAt(position)
      const row = existingRow ?? this.rows.create()
      let values: JsonObject = {}

      for (const columnPosition of columns) {
        const column = this.columnAt(columnPosition)
        if (!this.canEdit(row, column)) continue
        // Columns can share a nested object or `_titles`, so each builds on the changes before it.
        const editedRow = { ...row, ...values }
        const cell = { row: position, column: columnPosition }
        const changes = change(leafOf(column.field, editedRow), cell)
        if (changes) values = { ...values, ...liftChanges(column.field, editedRow, changes) }
      }

      if (!existingRow || Object.keys(values).length > 0) {
        edits.push({ row, index: this.order.indexAt(position), values })
      }
    }
    this.rows.edit(edits)
  }

  clearSelectedCells(): void {
    const { left, right } = this.selection.range.value
    this.editCells(this.selectedPositions, span(left, right), ({ field }) => ({
      [field.fieldname]: blankValueOf(field),
    }))
  }

  /** Adds a row below a position, or at the end. A sorted table adds at the end, and unsorts. */
  addRow(below?: number): void {
    const isAtEnd = below === undefined || this.order.isSorted.value
    const index = isAtEnd ? this.props.rows.length : below + 1
    this.editor.commit()
    this.expanded.value = undefined
    this.sort.value = undefined
    this.rows.insert(index)

    const firstEditable = this.columns.shown.value.findIndex((column) => this.canEdit({}, column))
    this.selection.moveTo({ row: index, column: Math.max(0, firstEditable) })
    this.focus()
  }

  removeRows(positions: readonly number[]): void {
    this.moveTo({ row: positions[0] ?? HEADER_ROW })
    this.expanded.value = undefined
    if (positions.length > 0) this.rows.remove(positions.map(this.order.indexAt))
    this.focus()
  }

  /** Moves the selected rows down by some positions, or up if the step is negative. */
  moveRows(step: number): void {
    const { top, bottom } = this.selection.range.value
    const count = bottom - top + 1
    const staysInside = top + step >= 0 && bottom + step < this.props.rows.length
    if (!this.canReorder || count <= 0 || step === 0 || !staysInside) return

    this.selectRange({ row: top + step }, { row: bottom + step })
    this.expanded.value = undefined
    this.rows.move(top, count, top + step)
  }

  toggleExpanded(position: number): void {
    if (!this.props.expandable || position < 0) return
    const index = this.order.indexAt(position)
    this.expanded.value = this.expanded.value === index ? undefined : index
  }

  /** Checks the rows at some positions, or unchecks them if all of them are checked. */
  toggleChecked(positions: readonly number[]): void {
    const rowKey = required(this.props.rowKey, 'Only a table with a rowKey has checkboxes')
    const keys = new Set(positions.map((position) => rowKey(this.existingRowAt(position))))
    const checked = this.checkedKeys.value
    const others = checked.filter((key) => !keys.has(key))
    const areAllChecked = checked.length - others.length === keys.size
    this.checkedKeys.value = areAllChecked ? others : [...others, ...keys]
  }

  toggleAllChecked(): void {
    this.toggleChecked(span(0, this.lastCell.row))
  }

  /**
   * Keeps the active cell on its record when other people's changes reorder a live list. The next
   * key must reach the record that the user chose.
   */
  #followRecord(rows: readonly JsonObject[], previousRows: readonly JsonObject[]): void {
    const activePosition = this.selection.active.value.row
    const id = previousRows[this.order.indexAt(activePosition)]?._id
    if (id === undefined || this.editor.draft.value || !this.hasFocus()) return

    const index = rows.findIndex((row) => row._id === id)
    if (index < 0) return
    const position = this.order.positionOf(index)
    if (position !== activePosition) this.selection.moveTo({ row: position })
  }
}
