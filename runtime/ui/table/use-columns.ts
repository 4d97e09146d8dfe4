import {
  columnPinningFeature,
  columnSizingFeature,
  columnVisibilityFeature,
  functionalUpdate,
  tableFeatures,
  useTable,
} from '@tanstack/vue-table'
import { computed, type ComputedRef, type Ref } from 'vue'
import { fieldTypeOf } from '../../schema/field-types/index.ts'
import { isNumeric, typed, type TypedFormField } from '../fields.ts'
import type { FormField } from '../types.ts'
import type { ColumnView } from './types.ts'

export interface Column {
  field: TypedFormField
  size: number
  /** Where it sticks, if it is pinned. */
  offset?: number
  resize: (size: number) => void
  togglePinned: () => void
  toggleShown: () => void
}

const PIXELS_PER_UNIT: Record<string, number> = { px: 1, ch: 8, em: 14, rem: 16 }

/** Rows stay out of TanStack's model, which would make an object for each of 100,000. */
const features = tableFeatures({
  columnPinningFeature,
  columnSizingFeature,
  columnVisibilityFeature,
})

function startingSizeOf({ width = '', fieldtype }: TypedFormField): number {
  const [, amount, unit = ''] = /^([\d.]+)(px|ch|r?em)$/.exec(width) ?? []
  return amount
    ? Number(amount) * PIXELS_PER_UNIT[unit]!
    : (fieldTypeOf({ fieldtype }).cellWidth ?? 170)
}

/** The columns as the user has sized, pinned and hidden them. `tracks` is for a CSS grid, in which text takes the spare room. */
export function useColumns(
  fields: () => readonly FormField[],
  view: Ref<ColumnView>,
): Record<'shown' | 'hidden', ComputedRef<Column[]>> & { tracks: ComputedRef<string> } {
  const listed = computed(() =>
    fields()
      .filter((field) => !field.hidden && !field.schema)
      .map(typed),
  )
  const state = computed(() => ({
    columnSizing: view.value.sizes ?? {},
    columnPinning: { start: view.value.pinned ?? [], end: [] as string[] },
    columnVisibility: {
      ...Object.fromEntries(listed.value.map((field) => [field.fieldname, field.inList !== false])),
      ...view.value.shown,
    },
  }))
  const table = useTable({
    features,
    state,
    data: [] as object[],
    columns: computed(() =>
      listed.value.map((field) => ({
        id: field.fieldname,
        size: startingSizeOf(field),
        minSize: 56,
        maxSize: 1200,
      })),
    ),
    onColumnSizingChange: (update) =>
      (view.value = { ...view.value, sizes: functionalUpdate(update, state.value.columnSizing) }),
    onColumnPinningChange: (update) =>
      (view.value = {
        ...view.value,
        pinned: functionalUpdate(update, state.value.columnPinning).start,
      }),
    onColumnVisibilityChange: (update) =>
      (view.value = {
        ...view.value,
        shown: functionalUpdate(update, state.value.columnVisibility),
      }),
  })

  const describe = (columns: ReturnType<typeof table.getAllLeafColumns>): Column[] =>
    columns.flatMap((column) =>
      listed.value
        .filter((field) => field.fieldname === column.id)
        .map((field) => ({
          field,
          size: column.getSize(),
          offset: column.getIsPinned() ? column.getStart('start') : undefined,
          resize: (size) =>
            table.setColumnSizing((sizes) => ({ ...sizes, [column.id]: Math.round(size) })),
          togglePinned: () => column.pin(column.getIsPinned() ? false : 'start'),
          toggleShown: () => column.toggleVisibility(),
        })),
    )
  const shown = computed(() =>
    describe([...table.getStartVisibleLeafColumns(), ...table.getCenterVisibleLeafColumns()]),
  )
  const trackOf = ({ field, size, offset }: Column): string =>
    offset !== undefined || Object.hasOwn(state.value.columnSizing, field.fieldname)
      ? `${size}px`
      : `minmax(${size}px, ${isNumeric(field) ? size / 4 : size}fr)`
  return {
    shown,
    hidden: computed(() =>
      describe(table.getAllLeafColumns().filter((column) => !column.getIsVisible())),
    ),
    tracks: computed(() => shown.value.map(trackOf).join(' ')),
  }
}
