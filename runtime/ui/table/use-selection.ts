import { computed, shallowRef, type ComputedRef } from 'vue'
import type { Cell } from './types.ts'

/** A block of cells, edges included. It has no rows while only the header is active. */
export interface Range {
  top: number
  bottom: number
  left: number
  right: number
}

export interface Selection {
  /** The cell that keys act on. */
  active: ComputedRef<Cell>
  range: ComputedRef<Range>
  /** A row or column that is left out stays as it is. Extending keeps where the range began. */
  moveTo: (cell: Partial<Cell>, isExtending?: boolean) => void
}

export const HEADER_ROW = -1

/** The whole numbers from `first` to `last`, both included. */
export function span(first: number, last: number): number[] {
  return Array.from({ length: Math.max(0, last - first + 1) }, (_, step) => first + step)
}

/**
 * The active cell, and the range between it and the cell where selecting began. Both stay inside
 * the grid when it shrinks.
 */
export function useSelection(getLastCell: () => Cell): Selection {
  const head = shallowRef<Cell>({ row: 0, column: 0 })
  const anchor = shallowRef<Cell>()

  function clampToGrid({ row, column }: Cell): Cell {
    const last = getLastCell()
    return {
      row: Math.max(HEADER_ROW, Math.min(row, last.row)),
      column: Math.max(0, Math.min(column, last.column)),
    }
  }

  const active = computed(() => clampToGrid(head.value))

  const range = computed(() => {
    const start = clampToGrid(anchor.value ?? head.value)
    const end = active.value
    return {
      top: Math.max(0, Math.min(start.row, end.row)),
      bottom: Math.max(start.row, end.row),
      left: Math.min(start.column, end.column),
      right: Math.max(start.column, end.column),
    }
  })

  function moveTo(cell: Partial<Cell>, isExtending = false): void {
    const next = { ...active.value, ...cell }
    const firstRow = isExtending ? 0 : HEADER_ROW
    anchor.value = isExtending ? (anchor.value ?? active.value) : undefined
    // The head may lie past the last row, because a row that is being added arrives a render later.
    head.value = { row: Math.max(firstRow, next.row), column: next.column }
  }

  return { active, range, moveTo }
}
