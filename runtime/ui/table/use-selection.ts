import { computed, shallowRef, type ComputedRef } from 'vue'
import type { Cell } from './types.ts'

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
  moveTo: (cell: Partial<Cell>, isExtending?: boolean) => void
}

const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(value, most))

export const span = (first: number, last: number): number[] =>
  Array.from({ length: Math.max(0, last - first + 1) }, (_, step) => first + step)

/** The active cell, and the range between it and the cell where selecting began. Both stay inside the grid as it shrinks. */
export function useSelection(size: () => Cell): Selection {
  const [head, anchor] = [shallowRef<Cell>({ row: 0, column: 0 }), shallowRef<Cell>()]
  const inside = ({ row, column }: Cell): Cell => ({
    row: clamp(row, -1, size().row - 1),
    column: clamp(column, 0, size().column - 1),
  })
  const active = computed(() => inside(head.value))
  return {
    active,
    range: computed(() => {
      const [one, other] = [active.value, inside(anchor.value ?? head.value)]
      return {
        top: Math.max(0, Math.min(one.row, other.row)),
        bottom: Math.max(one.row, other.row),
        left: Math.min(one.column, other.column),
        right: Math.max(one.column, other.column),
      }
    }),
    moveTo(cell, isExtending = false) {
      const next = { ...active.value, ...cell }
      anchor.value = isExtending ? (anchor.value ?? active.value) : undefined
      // Not held inside yet, since a row that is being added arrives with the next render.
      head.value = { row: Math.max(isExtending ? 0 : -1, next.row), column: next.column }
    },
  }
}
