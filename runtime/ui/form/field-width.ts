import type { StyleValue } from 'vue'
import { isLong } from '../../schema/field-types/traits.ts'
import { typed } from '../fields.ts'
import type { FormField } from '../types.ts'

/** The style that gives a field its width in a form's row. */
export function widthStyleOf(field: FormField): StyleValue {
  const defaultWidth = isLong(typed(field)) ? '100%' : undefined
  const { width = defaultWidth } = field
  if (!width) return undefined

  const share = width.endsWith('%') ? Number.parseFloat(width) / 100 : undefined
  if (!share) return { flexBasis: width, width }

  // A percentage gives up its part of the gaps between fields, so that two halves fit in one row.
  const gapShare = (1 - share).toFixed(3)
  return { flexBasis: `calc(${width} - var(--sc-gap, 0px) * ${gapShare})`, width, flexGrow: 0 }
}
