import { computed, type ComputedRef } from 'vue'
import { useUI } from '../context.ts'
import type { Grid } from './grid.ts'

export interface CellError {
  /** The index of the row in `rows`. */
  index: number
  fieldname: string
  message: string
}

export interface CellErrors {
  all: ComputedRef<CellError[]>
  /** The message, with the number under which its row is shown. */
  textOf: (error: CellError) => string
  /** Goes to the cell of an error. If its column is not shown, the row is expanded. */
  reveal: (error: CellError) => void
}

/** Reads the `errors` of a table, whose paths start with the index of a row, as in `2.qty`. */
export function useCellErrors(grid: Grid): CellErrors {
  const { t } = useUI()

  const all = computed(() =>
    Object.entries(grid.props.errors ?? {}).map(([path, message]) => ({
      index: Number.parseInt(path),
      fieldname: path.slice(path.indexOf('.') + 1),
      message,
    })),
  )

  function textOf({ index, message }: CellError): string {
    const number = String(grid.order.positionOf(index) + 1)
    return t('rowError', { number, message })
  }

  function reveal({ index, fieldname }: CellError): void {
    const column = grid.columns.shown.value.findIndex(({ field }) => field.fieldname === fieldname)
    grid.focus()
    grid.moveTo({ row: grid.order.positionOf(index), column: Math.max(0, column) })
    if (column < 0 && grid.props.expandable) grid.expanded.value = index
  }

  return { all, textOf, reveal }
}
