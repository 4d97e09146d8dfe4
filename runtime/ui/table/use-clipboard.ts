import { onBeforeUnmount, onMounted } from 'vue'
import { hasDate, hasTime, isBoolean } from '../../schema/field-types/traits.ts'
import { useUI } from '../context.ts'
import { isLink, isNumeric, linkChange, textOf } from '../fields.ts'
import { useLinkFilters } from '../links.ts'
import type { AFormLinkValue, FormField } from '../types.ts'
import { fromClipboardText, toClipboardHtml, toClipboardText } from './clipboard.ts'
import type { Grid } from './grid.ts'
import { leafOf } from './paths.ts'
import type { Cell } from './types.ts'
import { span } from './use-selection.ts'

const LOOKUPS_AT_ONCE = 6

/** Copy, cut and paste, while the grid has the focus. Browsers send these events to the document. */
export function useClipboard(grid: Grid): void {
  const ui = useUI()
  const linkFilterFor = useLinkFilters()

  function copy(data: DataTransfer): void {
    const { top, bottom, left, right } = grid.selection.range.value
    const cells = span(top, bottom).map((place) =>
      span(left, right).map((at) => {
        const { field, record } = leafOf(grid.columnAt(at).field, grid.rowAt(place)!)
        const text = textOf(ui.locale, field, record, true)
        // A cell of another type holds text too while it is invalid.
        return {
          text,
          isText: isNumeric(field)
            ? ui.locale.numbers.parse(text) === undefined
            : !(hasDate(field) || hasTime(field) || isBoolean(field)) || /^\W/.test(text),
        }
      }),
    )
    data.setData('text/plain', toClipboardText(cells))
    data.setData('text/html', toClipboardHtml(cells))
  }

  /** By id, or by a title that only one record has. Other text stays, and is refused on its cell. */
  async function findLink(field: FormField, text: string): Promise<AFormLinkValue> {
    const found = (await Promise.resolve(linkFilterFor(field)?.(text)).catch(() => undefined)) ?? []
    const titled = found.filter((link) => link.displayText?.toLowerCase() === text.toLowerCase())
    return titled.length === 1
      ? titled[0]!
      : (found.find((link) => String(link.id) === text) ?? { id: text, displayText: text })
  }

  async function paste(block: string[][]): Promise<void> {
    const { top, bottom, left, right } = grid.selection.range.value
    const width = block.reduce((widest, cells) => Math.max(widest, cells.length), 0)
    // As in a spreadsheet, a block is repeated over a selection that it fits evenly.
    const endOf = (first: number, last: number, length: number): number =>
      last >= first && (last - first + 1) % length === 0 ? last : first + length - 1
    const places = span(
      top,
      Math.min(
        endOf(top, bottom, block.length),
        grid.hasOpenRows.value ? Infinity : grid.props.rows!.length - 1,
      ),
    )
    const columns = span(
      left,
      Math.min(endOf(left, right, width), grid.columns.shown.value.length - 1),
    )
    const textAt = ({ row, column }: Cell): string | undefined =>
      block[(row - top) % block.length]![(column - left) % width]

    const [links, rows] = [new Map<string, AFormLinkValue>(), grid.props.rows]
    for (const column of columns.filter(
      (at) => isLink(grid.columnAt(at).field) && !grid.columnAt(at).field.multiple,
    )) {
      const texts = [...new Set(places.map((row) => textAt({ row, column })?.trim()))].filter(
        Boolean,
      ) as string[]
      await Promise.all(
        span(1, LOOKUPS_AT_ONCE).map(async () => {
          for (let text = texts.pop(); text; text = texts.pop())
            links.set(`${column} ${text}`, await findLink(grid.columnAt(column).field, text))
        }),
      )
    }
    if (grid.props.rows!.length !== rows!.length) return
    grid.rows.edit(
      grid.editsOf(places, columns, ({ field, record }, cell) => {
        const text = textAt(cell)
        if (text === undefined) return undefined
        return isLink(field) && !field.multiple
          ? linkChange(record, field.fieldname, links.get(`${cell.column} ${text.trim()}`) ?? null)
          : { [field.fieldname]: ui.locale.parse(field, text) }
      }),
    )
    grid.moveTo({ row: places.at(-1), column: columns.at(-1) })
    grid.moveTo({ row: top, column: left }, true)
  }

  function onClipboard(event: ClipboardEvent): void {
    const data = event.clipboardData
    if (!data || document.activeElement !== grid.parts.element.value) return
    event.preventDefault()
    if (event.type !== 'paste') copy(data)
    else if (grid.props.mode === 'edit' && data.getData('text/plain'))
      paste(fromClipboardText(data.getData('text/plain')))
    if (event.type === 'cut') grid.clear()
  }

  const EVENTS = ['copy', 'cut', 'paste'] as const
  onMounted(() => EVENTS.forEach((name) => document.addEventListener(name, onClipboard)))
  onBeforeUnmount(() => EVENTS.forEach((name) => document.removeEventListener(name, onClipboard)))
}
