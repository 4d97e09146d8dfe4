import { useVirtualizer } from '@tanstack/vue-virtual'
import { computed, watch, type ComputedRef } from 'vue'
import type { Grid } from './grid.ts'
import { span } from './use-selection.ts'

export const ROW_HEIGHT = 36
/** Up to here every row is rendered, so that the browser's own search and printing find it. */
const MOST_PLAIN_ROWS = 60

export interface RowWindow {
  places: ComputedRef<number[]>
  /** The room of the rows that are not rendered. */
  padding: ComputedRef<{ paddingTop: string; paddingBottom: string } | undefined>
  isVirtual: ComputedRef<boolean>
  /** Tells it the height of a row that is expanded. */
  measure: (element: unknown) => void
}

/** The rows to render: those on the screen, where there are many. It keeps the active cell in view. */
export function useWindow(grid: Grid): RowWindow {
  const { element } = grid.parts
  const count = computed(() => grid.props.rows!.length)
  const isVirtual = computed(() => count.value > MOST_PLAIN_ROWS)
  const virtualizer = useVirtualizer(
    computed(() => ({
      count: count.value,
      enabled: isVirtual.value,
      getScrollElement: () => element.value,
      estimateSize: () => ROW_HEIGHT,
      initialRect: { width: 0, height: ROW_HEIGHT * 20 },
      overscan: 4,
      scrollMargin: ROW_HEIGHT,
      scrollPaddingStart: ROW_HEIGHT,
    })),
  )
  const items = computed(() => virtualizer.value.getVirtualItems())
  const places = computed(() =>
    isVirtual.value ? items.value.map((item) => item.index) : span(0, count.value - 1),
  )

  watch(
    grid.expanded,
    (_now, before) => isVirtual.value && before !== undefined && virtualizer.value.measure(),
  )
  watch(
    () => `${grid.selection.active.value.row} ${grid.selection.active.value.column}`,
    () => {
      const { row } = grid.selection.active.value
      if (!element.value?.contains(document.activeElement)) return
      if (row >= 0 && !places.value.includes(row)) virtualizer.value.scrollToIndex(row)
      requestAnimationFrame(() =>
        element.value
          ?.querySelector('.sc-cell--active')
          ?.scrollIntoView({ block: 'nearest', inline: 'nearest' }),
      )
    },
    { flush: 'post' },
  )
  // An editor that is scrolled out of the page would take what was typed with it.
  watch(
    places,
    (now) => grid.editing.value && !now.includes(grid.editing.value.row) && grid.commit(),
  )

  return {
    places,
    isVirtual,
    padding: computed(() => {
      const [first, last] = [items.value[0], items.value.at(-1)]
      return (
        first &&
        last && {
          paddingTop: `${first.start - ROW_HEIGHT}px`,
          paddingBottom: `${virtualizer.value.getTotalSize() - last.end + ROW_HEIGHT}px`,
        }
      )
    }),
    measure: (row) =>
      isVirtual.value && row instanceof HTMLElement && virtualizer.value.measureElement(row),
  }
}
