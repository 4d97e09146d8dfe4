// TanStack Table is not used here. Its sorting and selection need its row model, which makes an
// object for each of up to 100,000 rows. Without that model it would supply only the widths,
// pinning and visibility below, and it takes as much code to connect as they take to write.
import { clamp } from '@vueuse/core'
import { computed, type ComputedRef, type Ref } from 'vue'
import { fieldTypeOf } from '../../schema/field-types/index.ts'
import { own } from '../../schema/json.ts'
import { isNumeric, typed, type TypedFormField } from '../fields.ts'
import type { FormField } from '../types.ts'
import type { ColumnView } from './types.ts'

export interface Column {
  field: TypedFormField
  /** The width in pixels. A column that is neither pinned nor resized may grow beyond it. */
  size: number
  /** For a pinned column, the total width of the pinned columns before it. */
  offset?: number
}

export interface Columns {
  /** The pinned columns come first. */
  shown: ComputedRef<Column[]>
  hidden: ComputedRef<Column[]>
  /** The value of `grid-template-columns` for the shown columns. */
  tracks: ComputedRef<string>
  resize: (column: Column, size: number) => void
  togglePinned: (column: Column) => void
  toggleShown: (column: Column) => void
}

const MIN_SIZE = 56
const MAX_SIZE = 1200
const DEFAULT_SIZE = 170
const PIXELS_PER_UNIT = { px: 1, ch: 8, em: 14, rem: 16 }
const LENGTH = /^([\d.]+)(px|ch|r?em)$/

/** The field's own width if that is a fixed length, and otherwise the usual one for its type. */
function initialSizeOf({ width = '', fieldtype }: TypedFormField): number {
  const [, amount, unit] = LENGTH.exec(width) ?? []
  if (amount) return Number(amount) * PIXELS_PER_UNIT[unit as keyof typeof PIXELS_PER_UNIT]
  return fieldTypeOf({ fieldtype }).cellWidth ?? DEFAULT_SIZE
}

/** The columns as the user has sized, pinned and hidden them. All of that is kept in `view`. */
export function useColumns(getFields: () => readonly FormField[], view: Ref<ColumnView>): Columns {
  const fields = computed(() =>
    getFields()
      .filter((field) => !field.hidden && !field.schema)
      .map(typed),
  )
  const sizes = computed(() => view.value.sizes ?? {})
  const pinned = computed(() => view.value.pinned ?? [])
  const visibility = computed(() => {
    const initial = fields.value.map((field) => [field.fieldname, field.inList !== false] as const)
    return { ...Object.fromEntries(initial), ...view.value.shown }
  })

  const isShown = (field: FormField): boolean => visibility.value[field.fieldname] ?? true
  const isPinned = (field: FormField): boolean => pinned.value.includes(field.fieldname)

  function columnOf(field: TypedFormField): Column {
    const size = own(sizes.value, field.fieldname) ?? initialSizeOf(field)
    return { field, size: clamp(size, MIN_SIZE, MAX_SIZE) }
  }

  const shown = computed(() => {
    const visible = fields.value.filter(isShown)
    const pinnedColumns = pinned.value
      .flatMap((name) => visible.filter((field) => field.fieldname === name))
      .map(columnOf)
    const otherColumns = visible.filter((field) => !isPinned(field)).map(columnOf)

    let offset = 0
    for (const column of pinnedColumns) {
      column.offset = offset
      offset += column.size
    }
    return [...pinnedColumns, ...otherColumns]
  })

  const hidden = computed(() => fields.value.filter((field) => !isShown(field)).map(columnOf))

  function trackOf({ field, size }: Column): string {
    const isFixed = isPinned(field) || Object.hasOwn(sizes.value, field.fieldname)
    if (isFixed) return `${size}px`
    // Spare room goes mostly to text, since numbers have little use for it.
    const share = isNumeric(field) ? size / 4 : size
    return `minmax(${size}px, ${share}fr)`
  }

  const tracks = computed(() => shown.value.map(trackOf).join(' '))

  function resize({ field }: Column, size: number): void {
    view.value = { ...view.value, sizes: { ...sizes.value, [field.fieldname]: Math.round(size) } }
  }

  function togglePinned({ field }: Column): void {
    const others = pinned.value.filter((name) => name !== field.fieldname)
    view.value = { ...view.value, pinned: isPinned(field) ? others : [...others, field.fieldname] }
  }

  function toggleShown({ field }: Column): void {
    const toggled = { ...visibility.value, [field.fieldname]: !isShown(field) }
    view.value = { ...view.value, shown: toggled }
  }

  return { shown, hidden, tracks, resize, togglePinned, toggleShown }
}
