import { defaultDocument, useEventListener } from '@vueuse/core'
import { hasDate, hasTime, isBoolean } from '../../schema/field-types/traits.ts'
import { useUI } from '../context.ts'
import { isNumeric, textOf } from '../fields.ts'
import type { Locale } from '../locale/locale.ts'
import {
  fromClipboardText,
  toClipboardHtml,
  toClipboardText,
  type CopiedCell,
} from './clipboard.ts'
import type { Grid } from './grid.ts'
import { leafOf, type Leaf } from './paths.ts'
import { usePaste } from './use-paste.ts'
import { span } from './use-selection.ts'

/** A cell of any type holds text while its value is invalid, so the text itself is checked too. */
function copiedCellOf({ field, record }: Leaf, locale: Locale): CopiedCell {
  const text = textOf(locale, field, record, true)
  if (isNumeric(field)) return { text, isText: locale.numbers.parse(text) === undefined }
  const isSpreadsheetValue = hasDate(field) || hasTime(field) || isBoolean(field)
  return { text, isText: !isSpreadsheetValue || /^\W/.test(text) }
}

/** Handles copy, cut and paste while the grid itself has the focus. */
export function useClipboard(grid: Grid): void {
  const ui = useUI()
  const paste = usePaste(grid)

  function copy(data: DataTransfer): void {
    const { left, right } = grid.selection.range.value
    const cells = grid.selectedPositions.map((position) => {
      const row = grid.existingRowAt(position)
      return span(left, right).map((column) => {
        const leaf = leafOf(grid.columnAt(column).field, row)
        return copiedCellOf(leaf, ui.locale)
      })
    })
    data.setData('text/plain', toClipboardText(cells))
    data.setData('text/html', toClipboardHtml(cells))
  }

  function onClipboard(event: ClipboardEvent): void {
    const data = event.clipboardData
    if (!data || document.activeElement !== grid.element.value) return
    event.preventDefault()

    if (event.type === 'paste') {
      const text = data.getData('text/plain')
      if (text && grid.props.mode === 'edit') paste(fromClipboardText(text))
    } else {
      copy(data)
      if (event.type === 'cut') grid.clearSelectedCells()
    }
  }

  // Browsers send these events to the document when the focused element is not a text box.
  useEventListener(defaultDocument, ['copy', 'cut', 'paste'], onClipboard)
}
