import { nextTick, shallowRef, watch, type ShallowRef } from 'vue'
import { getStonecrop } from '../../core/plugin.ts'
import { isBoolean } from '../../schema/field-types/traits.ts'
import { isSameJson, own, type JsonObject } from '../../schema/json.ts'
import { focusFirstControl } from '../focus.ts'
import type { Grid } from './grid.ts'
import { leafOf, liftChanges } from './paths.ts'
import type { Cell } from './types.ts'

/** The cell that is being edited, with the changes to its row that are not committed yet. */
export interface CellDraft extends Cell {
  values: JsonObject
}

/** Whether an editor opens with the caret at the end of its text, or with all of it selected. */
type Caret = 'end' | 'all'

/** The editing of one cell at a time. What is typed stays in a draft until it is committed. */
export class CellEditor {
  readonly draft: ShallowRef<CellDraft | undefined> = shallowRef()
  readonly #grid: Grid

  constructor(grid: Grid) {
    this.#grid = grid
    this.#closeWhenRecordIsReplaced()
    this.#countAmongOpenEditors()
  }

  /** The element of the cell that is being edited. */
  get element(): Element | null | undefined {
    return this.#grid.element.value?.querySelector('.sc-cell--editing')
  }

  /**
   * Opens an editor in the active cell, or toggles the cell if it is a checkbox.
   * Returns whether the cell can be edited.
   */
  start(caret: Caret): boolean {
    const grid = this.#grid
    const cell = grid.selection.active.value
    const row = grid.rowAt(cell.row)
    const column = grid.columnAt(cell.column)
    if (!row || !grid.canEdit(row, column)) return false

    const { field, record } = leafOf(column.field, row)
    if (isBoolean(field) && !field.multiple) {
      const toggled = { [field.fieldname]: !own(record, field.fieldname) }
      grid.editRow(cell.row, liftChanges(column.field, row, toggled))
      return true
    }

    this.draft.value = { ...cell, values: {} }
    // The next tick comes before the browser acts on the key, which then types into the editor.
    nextTick(() => this.#focusControl(caret))
    return true
  }

  /** Adds what the editor has emitted to the draft. */
  change(values: JsonObject): void {
    const draft = this.draft.value
    if (!draft) return
    const { field } = this.#grid.columnAt(draft.column)
    const editedRow = { ...this.#grid.rowAt(draft.row), ...draft.values }
    const changes = liftChanges(field, editedRow, values)
    this.draft.value = { ...draft, values: { ...draft.values, ...changes } }
  }

  /** Closes the editor, and applies the draft if it changes the row. */
  commit(): void {
    const draft = this.draft.value
    if (!draft) return
    this.cancel()

    const row = this.#grid.rowAt(draft.row)
    // `_titles` holds the titles of links, which are no change by themselves.
    const hasChanges = Object.entries(draft.values).some(
      ([name, value]) => name !== '_titles' && !isSameJson(value, own(row, name)),
    )
    if (hasChanges) this.#grid.editRow(draft.row, draft.values)
  }

  /** Closes the editor, and drops the draft. */
  cancel(): void {
    if (!this.draft.value) return
    this.draft.value = undefined
    if (this.#grid.hasFocus()) this.#grid.focus()
  }

  #focusControl(caret: Caret): void {
    const control = focusFirstControl(this.element) as HTMLInputElement | undefined
    // A select or a button has no text to select.
    if (!control?.setSelectionRange) return
    const end = control.value.length
    control.setSelectionRange(caret === 'all' ? 0 : end, end)
  }

  /** New rows can put another record under the editor, and the draft must not be applied to it. */
  #closeWhenRecordIsReplaced(): void {
    watch(
      () => this.draft.value && this.#grid.rowAt(this.draft.value.row)?._id,
      (id, previousId) => {
        if (id !== undefined && previousId !== undefined) this.draft.value = undefined
      },
    )
  }

  /** The app counts its open editors, so that a live update can wait until they are closed. */
  #countAmongOpenEditors(): void {
    const openEditors = getStonecrop()?.openEditors
    if (!openEditors) return
    watch(
      () => this.draft.value !== undefined,
      (isOpen, _wasOpen, onCleanup) => {
        if (!isOpen) return
        openEditors.value += 1
        onCleanup(() => {
          openEditors.value -= 1
        })
      },
      { flush: 'sync' },
    )
  }
}
