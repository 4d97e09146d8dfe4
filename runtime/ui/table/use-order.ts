import { computed, shallowRef, watch, type ComputedRef, type Ref } from 'vue'
import { isSortable } from '../../schema/field-types/traits.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { own, type JsonObject } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { isLink, isNumeric, textOf } from '../fields.ts'
import type { Locale } from '../locale/locale.ts'
import type { FormField } from '../types.ts'
import { leafOf } from './paths.ts'
import type { ResolvedTableProps, TableSort } from './types.ts'
import type { Column } from './use-columns.ts'

export interface RowOrder {
  /** The index in `rows` of the row that is shown at a position. */
  indexAt: (position: number) => number
  /** The position at which the row with an index is shown. */
  positionOf: (index: number) => number
  /** Whether the table itself has sorted the rows, which it never does with `manualSort`. */
  isSorted: ComputedRef<boolean>
  canSort: (column: Column) => boolean
  /** Steps a column from unsorted to ascending, to descending, and back to unsorted. */
  cycleSort: (column: Column) => void
}

/** What a cell is compared by. An empty cell has none. */
type SortKey = string | number | undefined

function sortKeyOf(column: FormField, row: JsonObject, locale: Locale): SortKey {
  const { field, record } = leafOf(column, row)
  const value = own(record, field.fieldname)
  if (isEmpty(value)) return undefined
  if (isLink(field) || typeof value === 'object') return textOf(locale, field, record)
  if (isNumeric(field) || typeof value === 'number') return Number(value)
  return String(value)
}

/** The indexes of the keys in sorted order. Empty cells come last in either direction. */
function sortedIndexes(keys: readonly SortKey[], descending: boolean, locale: Locale): number[] {
  const { compare } = new Intl.Collator(locale.tag, { numeric: true })
  const sign = descending ? -1 : 1

  return [...keys.keys()].sort((first, second) => {
    const left = keys[first]
    const right = keys[second]
    if (left === undefined) return right === undefined ? 0 : 1
    if (right === undefined) return -1
    if (typeof left === 'number' && typeof right === 'number') return sign * (left - right)
    return sign * compare(String(left), String(right))
  })
}

/**
 * The order in which a table shows its rows. Sorting leaves `rows` as they are. It is repeated only
 * when the sort or the number of rows changes, so that an edit does not move a row under the user.
 */
export function useOrder(props: ResolvedTableProps, sort: Ref<TableSort | undefined>): RowOrder {
  const ui = useUI()
  const order = shallowRef<number[]>()

  function sortRows(): number[] | undefined {
    if (props.manualSort || !sort.value) return undefined
    const { fieldname, descending } = sort.value
    const column = props.columns.find((field) => field.fieldname === fieldname)
    if (!column) return undefined

    const { locale } = ui
    const keys = props.rows.map((row) => sortKeyOf(column, row, locale))
    return sortedIndexes(keys, descending, locale)
  }

  watch(
    [sort, () => props.rows.length],
    () => {
      order.value = sortRows()
    },
    { immediate: true, flush: 'sync' },
  )

  /** The table can sort anything by its text, but a server cannot sort lists and objects. */
  function canSort({ field }: Column): boolean {
    return !props.manualSort || isSortable(field)
  }

  function cycleSort(column: Column): void {
    if (!canSort(column)) return
    const { fieldname } = column.field
    if (sort.value?.fieldname !== fieldname) sort.value = { fieldname, descending: false }
    else if (!sort.value.descending) sort.value = { fieldname, descending: true }
    else sort.value = undefined
  }

  return {
    indexAt: (position) => order.value?.[position] ?? position,
    positionOf: (index) => order.value?.indexOf(index) ?? index,
    isSorted: computed(() => order.value !== undefined),
    canSort,
    cycleSort,
  }
}
