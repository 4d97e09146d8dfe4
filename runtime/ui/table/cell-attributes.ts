import type { StyleValue } from 'vue'
import { classesOf, isNumeric } from '../fields.ts'
import type { FormField } from '../types.ts'
import type { Column } from './use-columns.ts'

function alignmentOf(field: FormField): string {
  if (field.align === 'left') return 'start'
  if (field.align === 'right') return 'end'
  const isSingleNumber = isNumeric(field) && !field.multiple
  return field.align ?? (isSingleNumber ? 'end' : 'start')
}

/** The classes and style that a column's header and its cells share. */
export function cellAttributesOf({ field, offset }: Column): { class: unknown; style: StyleValue } {
  const isPinned = offset !== undefined
  return {
    class: [
      'sc-cell',
      `sc-cell--${alignmentOf(field)}`,
      classesOf(field),
      { 'sc-cell--pinned': isPinned },
    ],
    style: isPinned ? { insetInlineStart: `calc(var(--sc-gutter) + ${offset}px)` } : undefined,
  }
}

/** The DOM id of a cell, by which `aria-activedescendant` points to it. */
export function cellIdOf(tableId: string, row: number, column: number): string {
  return `${tableId}-${row}-${column}`
}
