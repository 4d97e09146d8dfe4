import type { StyleValue } from 'vue'
import { classesOf, isNumeric } from '../fields.ts'
import type { Column } from './use-columns.ts'

/** What a column's header and its cells share. */
export function cellAttributesOf({ field, offset }: Column): { class: unknown; style: StyleValue } {
  const align =
    { left: 'start', right: 'end' }[field.align as string] ??
    field.align ??
    (isNumeric(field) && !field.multiple ? 'end' : 'start')
  return {
    class: [
      'sc-cell',
      `sc-cell--${align}`,
      classesOf(field),
      { 'sc-cell--pinned': offset !== undefined },
    ],
    style:
      offset === undefined
        ? undefined
        : { insetInlineStart: `calc(var(--sc-gutter) + ${offset}px)` },
  }
}
