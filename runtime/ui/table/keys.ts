import { undoKeyOf } from '../../core/undo-shortcuts.ts'
import { isBoolean } from '../../schema/field-types/traits.ts'
import type { Grid } from './grid.ts'
import type { Cell } from './types.ts'
import { span } from './use-selection.ts'

const PAGE_ROWS = 10
const RESIZE_STEP = 20

/** The cell before or after the active one, in reading order; undefined past either end. */
function neighbourOf(grid: Grid, step: number): Cell | undefined {
  const [{ row, column }, width] = [grid.selection.active.value, grid.columns.shown.value.length]
  const next = row * width + column + step
  return next >= 0 && next < grid.props.rows!.length * width
    ? { row: Math.floor(next / width), column: next % width }
    : undefined
}

function destinationOf(
  grid: Grid,
  { key, ctrlKey, metaKey }: KeyboardEvent,
): Partial<Cell> | undefined {
  const [{ row, column }, isFar] = [grid.selection.active.value, ctrlKey || metaKey]
  const last = { row: grid.props.rows!.length - 1, column: grid.columns.shown.value.length - 1 }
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
  const found = destinations[key]
  return found && { row: Math.min(found.row ?? row, last.row), column: found.column ?? column }
}

/** Each of these returns false for a key that it leaves to the browser. */
function onEditorKey(grid: Grid, event: KeyboardEvent): unknown {
  const { key, shiftKey, altKey, ctrlKey, metaKey, target } = event
  const { row } = grid.selection.active.value
  const isLineBreak = key === 'Enter' && shiftKey && target instanceof HTMLTextAreaElement
  if (
    (target as Element).closest('[role=dialog]')?.closest('.sc-cell') ||
    isLineBreak ||
    (key === 'Enter' && target instanceof HTMLButtonElement)
  )
    return false
  if (key === 'Escape') return grid.cancel()
  if (key === 'Enter')
    return grid.moveTo({
      row: Math.max(0, Math.min(row + (shiftKey ? -1 : 1), grid.props.rows!.length - 1)),
    })
  if (key === 'Tab') return grid.moveTo(neighbourOf(grid, shiftKey ? -1 : 1) ?? {})
  if (['ArrowUp', 'ArrowDown'].includes(key) && !altKey && target instanceof HTMLInputElement)
    return grid.moveTo(destinationOf(grid, event)!)
  // A shortcut such as Ctrl+S goes on, and finds the cell saved.
  if ((ctrlKey || metaKey) && key === 's') grid.commit()
  return false
}

function onHeaderKey(grid: Grid, { key, altKey, shiftKey }: KeyboardEvent): unknown {
  const column = grid.columnAt(grid.selection.active.value.column)
  if (key === 'Enter') return grid.cycleSort(column)
  if (key === 'ContextMenu' || (altKey && key === 'ArrowDown'))
    return (grid.menu.value = column.field.fieldname)
  if (shiftKey && (key === 'ArrowLeft' || key === 'ArrowRight'))
    return column.resize(column.size + (key === 'ArrowLeft' ? -RESIZE_STEP : RESIZE_STEP))
  return key === ' ' && grid.props.rowKey
    ? grid.toggleSelected(span(0, grid.props.rows!.length - 1))
    : false
}

function onRowKey(grid: Grid, event: KeyboardEvent): unknown {
  const { key, altKey, shiftKey } = event
  const [
    {
      active: { value: cell },
      range,
    },
    { props },
    hasCommand,
  ] = [grid.selection, grid, event.ctrlKey || event.metaKey]
  const isErasing = key === 'Delete' || key === 'Backspace'
  if (altKey && (key === 'ArrowUp' || key === 'ArrowDown'))
    return grid.moveRows(key === 'ArrowUp' ? -1 : 1)
  if (key === 'Enter' && shiftKey) return grid.toggleExpanded(cell.row)
  if (key === 'Enter' && props.rowLink) return grid.parts.send.open(grid.rowAt(cell.row)!)
  if (key === 'Enter' || key === 'F2')
    return (
      grid.startEditing('end') ||
      key === 'F2' ||
      grid.moveTo(destinationOf(grid, { key: 'ArrowDown' } as KeyboardEvent)!)
    )
  if (isErasing) return hasCommand ? grid.hasOpenRows.value && grid.removeRows() : grid.clear()
  if (key === ' ')
    return props.rowKey
      ? grid.toggleSelected(span(range.value.top, range.value.bottom))
      : void grid.startEditing('end')
  // AltGr comes as Ctrl with Alt.
  const isTyping =
    ([...key].length === 1 && (!hasCommand || altKey)) || key === 'Process' || key === 'Dead'
  if (isTyping && !isBoolean(grid.columnAt(cell.column).field)) grid.startEditing('all')
  return false
}

/** The keys of a spreadsheet. */
export function createKeyHandler(grid: Grid): (event: KeyboardEvent) => void {
  /** After Escape, Tab leaves the grid, so that a long one is no trap. */
  let isReleased = false

  function onGridKey(event: KeyboardEvent): unknown {
    const { key, shiftKey, altKey } = event
    const [hasCommand, history, isHeader] = [
      event.ctrlKey || event.metaKey,
      undoKeyOf(event),
      grid.selection.active.value.row < 0,
    ]
    // In a record's form the operation log undoes, with the other fields in their turn.
    if (history)
      return !(event.target as Element).closest('[data-undo=log]') && grid.rows[history]()
    if (key === 'Escape') {
      grid.moveTo({})
      return false
    }
    if (key === 'Tab') {
      const next =
        grid.hasOpenRows.value && !isReleased && !isHeader
          ? neighbourOf(grid, shiftKey ? -1 : 1)
          : undefined
      return next ? grid.moveTo(next) : false
    }
    if (hasCommand && key === 'Enter' && grid.hasOpenRows.value)
      return grid.addRow(grid.selection.active.value.row)
    if (hasCommand && key === 'a')
      return [
        grid.moveTo({ row: grid.props.rows!.length - 1, column: Infinity }),
        grid.moveTo({ row: 0, column: 0 }, true),
      ]
    const destination = altKey ? undefined : destinationOf(grid, event)
    return (
      (isHeader ? onHeaderKey : onRowKey)(grid, event) !== false ||
      (destination ? grid.moveTo(destination, shiftKey && !isHeader) : false)
    )
  }

  return (event) => {
    const { element } = grid.parts
    const isInEditor =
      grid.editing.value && (event.target as Element).closest('[role=grid]') === element.value
    if (
      event.isComposing ||
      event.key === 'Shift' ||
      !(isInEditor || event.target === element.value) ||
      grid.columns.shown.value.length === 0
    )
      return
    if ((isInEditor ? onEditorKey(grid, event) : onGridKey(event)) !== false) event.preventDefault()
    isReleased = event.key === 'Escape'
  }
}
