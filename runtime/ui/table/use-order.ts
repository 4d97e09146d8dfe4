import { computed, shallowRef, watch, type ComputedRef, type Ref } from 'vue'
import { isEmpty } from '../../schema/field-types/values.ts'
import { own } from '../../schema/json.ts'
import { useUI } from '../context.ts'
import { isLink, isNumeric, textOf } from '../fields.ts'
import { leafOf } from './paths.ts'
import type { TableProps, TableSort } from './types.ts'

/**
 * The index of the row at each place, where the table sorts for itself. That is only a view, and it is not
 * made again on an edit, which would move a row from under the user.
 */
export function useOrder(
  props: TableProps,
  sort: Ref<TableSort | undefined>,
): {
  indexAt: (place: number) => number
  placeOf: (index: number) => number
  isSorted: ComputedRef<boolean>
} {
  const ui = useUI()
  const order = shallowRef<number[]>()

  function sortRows(): number[] | undefined {
    const column = props.manualSort
      ? undefined
      : props.columns.find((field) => field.fieldname === sort.value?.fieldname)
    if (!column) return undefined
    const { compare } = new Intl.Collator(ui.locale.tag, { numeric: true })
    const keys = props.rows!.map((row) => {
      const { field, record } = leafOf(column, row)
      const value = own(record, field.fieldname)
      return isEmpty(value)
        ? undefined
        : isLink(field) || typeof value === 'object'
          ? textOf(ui.locale, field, record)
          : isNumeric(field) || typeof value === 'number'
            ? Number(value)
            : String(value)
    })
    const sign = sort.value!.descending ? -1 : 1
    return [...keys.keys()].sort((first, second) => {
      const [left, right] = [keys[first], keys[second]]
      if (left === undefined || right === undefined)
        return Number(left === undefined) - Number(right === undefined)
      return (
        sign *
        (typeof left === 'number' && typeof right === 'number'
          ? left - right
          : compare(String(left), String(right)))
      )
    })
  }
  watch([sort, () => props.rows!.length], () => (order.value = sortRows()), {
    immediate: true,
    flush: 'sync',
  })

  return {
    indexAt: (place) => order.value?.[place] ?? place,
    placeOf: (index) => order.value?.indexOf(index) ?? index,
    isSorted: computed(() => order.value !== undefined),
  }
}
