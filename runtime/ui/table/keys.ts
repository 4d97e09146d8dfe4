// The keys of a table, which are those of a spreadsheet. Each `handle…` function returns whether it
// has dealt with the key. If not, the browser gets it.
import { undoKeyOf } from '../../core/undo-shortcuts.ts'
import { isBoolean } from '../../schema/field-types/traits.ts'
import { hasCommandKey, isCharacter, isSaveShortcut, isShortcut } from '../keyboard.ts'
import type { Grid } from './grid.ts'
import type { Cell } from './types.ts'

const PAGE_ROWS = 10
const RESIZE_STEP = 20

/** The cell after the active one in reading order, or before it. There is none past either end. */
function neighbourOf(grid: Grid, isBackwards: boolean): Cell | undefined {
  const { row, column } = grid.selection.active.value
  const width = grid.columns.shown.value.length
  const next = row * width + column + (isBackwards ? -1 : 1)
  if (next < 0 || next >= grid.props.rows.length * width) return undefined
  return { row: Math.floor(next / width), column: next % width }
}

/** Where a navigation key leads. With Ctrl or Command, it goes as far as it can. */
function destinationOf(grid: Grid, event: KeyboardEvent): Cell | undefined {
  const { row, column } = grid.selection.active.value
  const last = grid.lastCell
  const isFar = hasCommandKey(event)
  const destinations: Record<string, Partial<Cell>> = {
    ArrowUp: { row: isFar ? 0 : row - 1 },
    ArrowDown: { row: isFar ? last.row : row + 1 },
    ArrowLeft: { column: isFar ? 0 : column - 1 },
    ArrowRight: { column: isFar ? last.column : column + 1 },
    PageUp: { row: Math.max(0, row - PAGE_ROWS) },
    PageDown: { row: row + PAGE_ROWS },
    Home: isFar ? { row: 0, column: 0 } : { column: 0 },
    End: isFar ? last : { column: last.column },
  }
  const destination = destinations[event.key]
  if (!destination) return undefined
  return { row: Math.min(destination.row ?? row, last.row), column: destination.column ?? column }
}

/** Moves to the row above or below, stopping at the first and the last. */
function moveByRows(grid: Grid, step: 1 | -1): void {
  const row = grid.selection.active.value.row + step
  grid.moveTo({ row: Math.max(0, Math.min(row, grid.lastCell.row)) })
}

function isUpOrDown(key: string): boolean {
  return key === 'ArrowUp' || key === 'ArrowDown'
}

/** Whether the editor needs a key for itself: in its calendar, on a button or for a line break. */
function belongsToEditor({ key, shiftKey, target }: KeyboardEvent): boolean {
  const isInPopover = (target as Element).closest('[role=dialog]')?.closest('.sc-cell')
  if (isInPopover) return true
  if (key !== 'Enter') return false
  return target instanceof HTMLButtonElement || (shiftKey && target instanceof HTMLTextAreaElement)
}

function handleEditorKey(grid: Grid, event: KeyboardEvent): boolean {
  if (belongsToEditor(event)) return false
  const { key, shiftKey, altKey, target } = event
  // A select or a text area has its own use for these arrows, and Alt+Down opens a calendar.
  const leavesByArrow = isUpOrDown(key) && !altKey && target instanceof HTMLInputElement

  if (key === 'Escape') {
    grid.editor.cancel()
  } else if (key === 'Enter') {
    moveByRows(grid, shiftKey ? -1 : 1)
  } else if (key === 'Tab') {
    grid.moveTo(neighbourOf(grid, shiftKey) ?? {})
  } else if (leavesByArrow) {
    grid.moveTo(destinationOf(grid, event) ?? {})
  } else {
    // Ctrl+S goes on to the form, which must find the cell's value in its record.
    if (isSaveShortcut(event)) grid.editor.commit()
    return false
  }
  return true
}

function handleHeaderKey(grid: Grid, { key, altKey, shiftKey }: KeyboardEvent): boolean {
  const column = grid.columnAt(grid.selection.active.value.column)

  if (key === 'Enter') {
    grid.order.cycleSort(column)
  } else if (key === 'ContextMenu' || (altKey && key === 'ArrowDown')) {
    grid.openMenu.value = column.field.fieldname
  } else if (shiftKey && key === 'ArrowLeft') {
    grid.columns.resize(column, column.size - RESIZE_STEP)
  } else if (shiftKey && key === 'ArrowRight') {
    grid.columns.resize(column, column.size + RESIZE_STEP)
  } else if (key === ' ' && grid.props.rowKey) {
    grid.toggleAllChecked()
  } else {
    return false
  }
  return true
}

/** Enter expands the row with Shift. Otherwise it opens the row, edits the cell or moves down. */
function pressEnter(grid: Grid, { shiftKey }: KeyboardEvent): void {
  const { row } = grid.selection.active.value
  if (shiftKey) {
    grid.toggleExpanded(row)
  } else if (grid.props.rowLink) {
    grid.events.emitOpen(grid.existingRowAt(row))
  } else {
    const isEditable = grid.editor.start('end')
    if (!isEditable) moveByRows(grid, 1)
  }
}

/** Opens an editor for a key that types, so that what is typed replaces the cell's text. */
function startEditingIfTyping(grid: Grid, event: KeyboardEvent): void {
  const { key } = event
  // An input method sends `Process`, and an accent that waits for its letter sends `Dead`.
  const isTyping = (isCharacter(key) && !isShortcut(event)) || key === 'Process' || key === 'Dead'
  const { field } = grid.columnAt(grid.selection.active.value.column)
  if (isTyping && !isBoolean(field)) grid.editor.start('all')
}

function handleRowKey(grid: Grid, event: KeyboardEvent): boolean {
  const { key, altKey } = event
  const isErasing = key === 'Delete' || key === 'Backspace'

  if (altKey && isUpOrDown(key)) {
    grid.moveRows(key === 'ArrowUp' ? -1 : 1)
  } else if (key === 'Enter') {
    pressEnter(grid, event)
  } else if (key === ' ' && grid.props.rowKey) {
    grid.toggleChecked(grid.selectedPositions)
  } else if (key === ' ' || key === 'F2') {
    grid.editor.start('end')
  } else if (isErasing && !hasCommandKey(event)) {
    grid.clearSelectedCells()
  } else if (isErasing && grid.canChangeRows.value) {
    grid.removeRows(grid.selectedPositions)
  } else {
    startEditingIfTyping(grid, event)
    return false
  }
  return true
}

/** Tab walks through the cells of a table whose rows can be changed. It leaves any other. */
function handleTab(grid: Grid, { shiftKey }: KeyboardEvent): boolean {
  const isInHeader = grid.selection.active.value.row < 0
  if (!grid.canChangeRows.value || isInHeader) return false
  const next = neighbourOf(grid, shiftKey)
  if (!next) return false
  grid.moveTo(next)
  return true
}

function handleShortcut(grid: Grid, event: KeyboardEvent): boolean {
  if (!hasCommandKey(event)) return false

  if (event.key === 'Enter' && grid.canChangeRows.value) {
    grid.addRow(grid.selection.active.value.row)
  } else if (event.key === 'a') {
    grid.selectRange({ row: grid.lastCell.row, column: Infinity }, { row: 0, column: 0 })
  } else {
    return false
  }
  return true
}

/** Handles a key that is pressed on the grid itself, with no editor open. */
function handleGridKey(grid: Grid, event: KeyboardEvent, followsEscape: boolean): boolean {
  const historyCommand = undoKeyOf(event)
  if (historyCommand) {
    // In a record's form, the operation log undoes the table's edits in turn with other fields'.
    const isInLoggedForm = (event.target as Element).closest('[data-undo=log]')
    if (isInLoggedForm) return false
    return grid.rows[historyCommand]()
  }
  if (event.key === 'Escape') {
    // The selection shrinks to the active cell. A dialog around the table still gets the key.
    grid.moveTo({})
    return false
  }
  if (event.key === 'Tab') {
    // After Escape, Tab leaves the grid, so that a long table does not trap the focus.
    if (followsEscape) return false
    return handleTab(grid, event)
  }
  if (handleShortcut(grid, event)) return true

  const isInHeader = grid.selection.active.value.row < 0
  const isHandled = isInHeader ? handleHeaderKey(grid, event) : handleRowKey(grid, event)
  if (isHandled) return true

  const destination = destinationOf(grid, event)
  if (!destination || event.altKey) return false
  grid.moveTo(destination, event.shiftKey && !isInHeader)
  return true
}

/** Creates the `keydown` listener of a grid's element. */
export function createKeyHandler(grid: Grid): (event: KeyboardEvent) => void {
  let followsEscape = false

  return (event) => {
    if (event.isComposing || event.key === 'Shift') return
    if (grid.columns.shown.value.length === 0) return

    // Keys also bubble up from the form of an expanded row, and from tables inside that form.
    const target = event.target as Element
    const element = grid.element.value
    const isInEditor = grid.editor.draft.value && target.closest('[role=grid]') === element
    if (!isInEditor && target !== element) return

    const isHandled = isInEditor
      ? handleEditorKey(grid, event)
      : handleGridKey(grid, event, followsEscape)
    if (isHandled) event.preventDefault()
    followsEscape = event.key === 'Escape'
  }
}
