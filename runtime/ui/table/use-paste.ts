import { useUI } from '../context.ts'
import { isLink, linkChange } from '../fields.ts'
import { lookUpLinks, useLinkFilters } from '../links.ts'
import type { AFormLinkValue, FormField, LinkFilter } from '../types.ts'
import type { Grid } from './grid.ts'
import type { Cell } from './types.ts'
import { span } from './use-selection.ts'

type LinksByText = Map<string, AFormLinkValue>

const MAX_CONCURRENT_LOOKUPS = 6

function isSingleLink(field: FormField): boolean {
  return isLink(field) && !field.multiple
}

/**
 * The rows or columns that a pasted block covers, up to a limit. As in a spreadsheet, the block is
 * repeated over a selection that it fits evenly.
 */
function coveredSpan(first: number, last: number, blockLength: number, limit: number): number[] {
  const fitsEvenly = last >= first && (last - first + 1) % blockLength === 0
  const end = fitsEvenly ? last : first + blockLength - 1
  return span(first, Math.min(end, limit))
}

/**
 * Finds a record by a title that no other record has, or else by its id. Any other text is kept as
 * the id, so that validation refuses it on its own cell.
 */
async function findLink(filter: LinkFilter | undefined, text: string): Promise<AFormLinkValue> {
  const found = await lookUpLinks(filter, text)
  const titled = found.filter((link) => link.displayText?.toLowerCase() === text.toLowerCase())
  if (titled.length === 1) return titled[0]!
  return found.find((link) => String(link.id) === text) ?? { id: text, displayText: text }
}

/** Looks up each distinct text once, a few at a time. */
async function findLinks(filter: LinkFilter | undefined, texts: string[]): Promise<LinksByText> {
  const links: LinksByText = new Map()
  const queue = [...new Set(texts)].filter((text) => text !== '')

  async function drainQueue(): Promise<void> {
    while (queue.length > 0) {
      const text = queue.pop()!
      links.set(text, await findLink(filter, text))
    }
  }

  await Promise.all(Array.from({ length: MAX_CONCURRENT_LOOKUPS }, drainQueue))
  return links
}

/** Returns a function that pastes a block of texts at the selection, and selects what it filled. */
export function usePaste(grid: Grid): (block: string[][]) => Promise<void> {
  const ui = useUI()
  const linkFilterFor = useLinkFilters()

  return async (block) => {
    const { top, bottom, left, right } = grid.selection.range.value
    const width = block.reduce((widest, cells) => Math.max(widest, cells.length), 0)
    const lastRow = grid.canChangeRows.value ? Infinity : grid.lastCell.row
    const positions = coveredSpan(top, bottom, block.length, lastRow)
    const columns = coveredSpan(left, right, width, grid.lastCell.column)

    /** Returns undefined where a line of the block is shorter than the others. */
    function textAt({ row, column }: Cell): string | undefined {
      const line = block[(row - top) % block.length]!
      return line[(column - left) % width]
    }

    const rowsBefore = grid.props.rows
    const linksByColumn = new Map<number, LinksByText>()
    const linkColumns = columns.filter((column) => isSingleLink(grid.columnAt(column).field))
    for (const column of linkColumns) {
      const filter = linkFilterFor(grid.columnAt(column).field)
      const texts = positions.map((row) => textAt({ row, column })?.trim() ?? '')
      linksByColumn.set(column, await findLinks(filter, texts))
    }
    // If rows came or went during the look-ups, the positions no longer mean the same rows.
    if (grid.props.rows.length !== rowsBefore.length) return

    grid.editCells(positions, columns, ({ field, record }, cell) => {
      const text = textAt(cell)
      if (text === undefined) return undefined
      if (!isSingleLink(field)) return { [field.fieldname]: ui.locale.parse(field, text) }
      const link = linksByColumn.get(cell.column)?.get(text.trim())
      return linkChange(record, field.fieldname, link ?? null)
    })
    grid.selectRange({ row: positions.at(-1), column: columns.at(-1) }, { row: top, column: left })
  }
}
