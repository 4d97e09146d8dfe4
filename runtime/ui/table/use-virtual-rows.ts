import { useVirtualizer } from '@tanstack/vue-virtual'
import { computed, watch, type ComputedRef, type CSSProperties } from 'vue'
import type { Grid } from './grid.ts'
import { span } from './use-selection.ts'

export const ROW_HEIGHT = 36
const HEADER_HEIGHT = ROW_HEIGHT
/** Up to this many rows all are rendered, so that the browser's search and printing find them. */
const MAX_PLAIN_ROWS = 60
/** How many rows are taken to be in view before the table is measured, as on the server. */
const INITIAL_ROWS = 20

export interface VirtualRows {
  /** The positions of the rows to render. */
  positions: ComputedRef<number[]>
  /** The space that stands in for the rows that are not rendered. */
  padding: ComputedRef<CSSProperties | undefined>
  isVirtual: ComputedRef<boolean>
  /** Measures the element of an expanded row, which is higher than the others. */
  measure: (element: unknown) => void
}

/** Renders only the rows in view when there are many, and keeps the active cell in view. */
export function useVirtualRows(grid: Grid): VirtualRows {
  const { element, selection, editor } = grid
  const count = computed(() => grid.props.rows.length)
  const isVirtual = computed(() => count.value > MAX_PLAIN_ROWS)
  const virtualizer = useVirtualizer(
    computed(() => ({
      count: count.value,
      enabled: isVirtual.value,
      getScrollElement: () => element.value,
      estimateSize: () => ROW_HEIGHT,
      initialRect: { width: 0, height: ROW_HEIGHT * INITIAL_ROWS },
      overscan: 4,
      scrollMargin: HEADER_HEIGHT,
      scrollPaddingStart: HEADER_HEIGHT,
    })),
  )
  const items = computed(() => virtualizer.value.getVirtualItems())

  const positions = computed(() =>
    isVirtual.value ? items.value.map((item) => item.index) : span(0, count.value - 1),
  )

  const padding = computed(() => {
    const first = items.value[0]
    const last = items.value.at(-1)
    if (!first || !last) return undefined
    return {
      paddingTop: `${first.start - HEADER_HEIGHT}px`,
      paddingBottom: `${virtualizer.value.getTotalSize() - last.end + HEADER_HEIGHT}px`,
    }
  })

  function measure(row: unknown): void {
    if (isVirtual.value && row instanceof HTMLElement) virtualizer.value.measureElement(row)
  }

  function scrollToActiveCell(): void {
    if (!grid.hasFocus()) return
    const { row } = selection.active.value
    if (row >= 0 && !positions.value.includes(row)) virtualizer.value.scrollToIndex(row)
    requestAnimationFrame(() => {
      const cell = element.value?.querySelector('.sc-cell--active')
      cell?.scrollIntoView({ block: 'nearest', inline: 'nearest' })
    })
  }

  // When a row is collapsed, its measured height must be forgotten.
  watch(grid.expanded, (_index, previousIndex) => {
    if (isVirtual.value && previousIndex !== undefined) virtualizer.value.measure()
  })

  watch(
    [() => selection.active.value.row, () => selection.active.value.column],
    scrollToActiveCell,
    { flush: 'post' },
  )

  // An editor that scrolls out of view is unmounted, and what was typed in it would be lost.
  watch(positions, (rendered) => {
    const draft = editor.draft.value
    if (draft && !rendered.includes(draft.row)) editor.commit()
  })

  return { positions, padding, isVirtual, measure }
}
