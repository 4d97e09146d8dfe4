import { offerChoices, show } from '../../../schema/wording.ts'
import { NOTES_SHEET } from '../cells/cut-text.ts'
import {
  BATCH_ROWS,
  bestOf,
  FileFault,
  findHeader,
  MAX_ROWS_ABOVE_HEADER,
  type Cell,
  type Source,
  type SourceRequest,
  type SourceRow,
} from '../source.ts'
import { toCell } from './read-xlsx-cells.ts'
import {
  collectText,
  Workbook,
  type SheetEntry,
  type XmlAttributes,
  type XmlHandlers,
} from './workbook.ts'

const MAX_COLUMNS = 16_384
const LETTER_COUNT = 26
const CODE_BEFORE_A = 64

/** A sheet with its best candidate for a header. */
interface ScoredSheet extends SheetEntry {
  score: number
  header: SourceRow | undefined
}

/** The index of the column in a reference such as `AB7`. */
function columnIndexOf(reference: string): number {
  let columnNumber = 0
  for (const letter of reference) {
    if (letter < 'A' || letter > 'Z') break
    columnNumber = columnNumber * LETTER_COUNT + letter.charCodeAt(0) - CODE_BEFORE_A
  }
  return columnNumber - 1
}

function isFilled(cell: Cell): boolean {
  return typeof cell === 'string' ? cell.trim() !== '' : Boolean(cell)
}

/** Handlers for the XML of a sheet, which add each row that is not blank to `rows`. */
function collectRows(book: Workbook, rows: SourceRow[]): XmlHandlers {
  let row: SourceRow = { line: 0, cells: [] }
  let columnIndex = -1
  let cellAttributes: XmlAttributes = {}
  let hasFormula = false

  const cellText = collectText('c', (content) => {
    if (columnIndex >= MAX_COLUMNS) return
    row.cells[columnIndex] = toCell(book, cellAttributes, content, hasFormula)
  })
  return {
    open(name, attributes) {
      // A row or a cell that does not state its position in `r` follows the one before it.
      if (name === 'row') {
        row = { line: Number(attributes.r ?? row.line + 1), cells: [] }
        columnIndex = -1
      } else if (name === 'c') {
        columnIndex = attributes.r ? columnIndexOf(attributes.r) : columnIndex + 1
        cellAttributes = attributes
        hasFormula = false
      } else if (name === 'f') {
        hasFormula = true
      }
      cellText.open(name, attributes)
    },
    text: cellText.text,
    close(name) {
      cellText.close(name)
      if (name === 'row' && row.cells.some(isFilled)) rows.push(row)
    },
  }
}

async function* readSheet(book: Workbook, part: string): AsyncGenerator<SourceRow[]> {
  const rows: SourceRow[] = []
  for await (const _piece of book.readPart(part, collectRows(book, rows))) {
    if (rows.length >= BATCH_ROWS) yield rows.splice(0)
  }
  yield rows
}

async function readFirstRows(book: Workbook, part: string): Promise<SourceRow[]> {
  for await (const rows of readSheet(book, part)) return rows.slice(0, MAX_ROWS_ABOVE_HEADER)
  return []
}

function toHeaders({ cells }: SourceRow): string[] {
  return Array.from(cells, (cell) => {
    const value = typeof cell === 'string' ? cell : cell?.value
    return String(value ?? '').trim()
  })
}

/** The notes of an export have headers too, which could pass for fields, so they are left out. */
function dataSheetsOf({ sheets }: Workbook): SheetEntry[] {
  return sheets.length > 1 ? sheets.filter(({ name }) => name !== NOTES_SHEET) : sheets
}

/** The sheet that the options name, or else all that are not hidden. */
function sheetsToTry(sheets: readonly SheetEntry[], wanted: string | undefined): SheetEntry[] {
  const candidates = sheets.filter(({ name, isHidden }) =>
    wanted === undefined ? !isHidden : name === wanted,
  )
  if (candidates.length > 0) return candidates
  const names = sheets.map(({ name }) => name)
  const message = `The workbook has no sheet ${show(wanted)}.${offerChoices(wanted ?? '', names)}`
  throw new FileFault(message, { option: 'sheet' })
}

/** A sheet leaves out its empty cells. This puts them back, as far as the header reaches. */
function withEmptyCells({ line, cells }: SourceRow, headerCount: number): SourceRow {
  const length = Math.max(headerCount, cells.length)
  return { line, cells: Array.from({ length }, (_, index) => cells[index] ?? null) }
}

/** Opens the sheet that the options name, or else the first whose header names the most fields. */
export async function openXlsx({ path, options, countMatches }: SourceRequest): Promise<Source> {
  const book = await new Workbook(path).load()
  const sheets = dataSheetsOf(book)

  const scored: ScoredSheet[] = []
  for (const sheet of sheetsToTry(sheets, options.sheet)) {
    const rows = await readFirstRows(book, sheet.part)
    const { index, score } = findHeader(rows.map(toHeaders), countMatches)
    scored.push({ ...sheet, score, header: rows[index] })
  }
  const { name, part, header, score } = bestOf(scored)
  if (!header) {
    throw new FileFault(
      'The workbook has no header. The first row of a sheet must name the fields.',
    )
  }

  const headers = toHeaders(header)
  const visibleNames = sheets.filter((sheet) => !sheet.isHidden).map((sheet) => sheet.name)
  const tiedSheets = scored.filter((sheet) => sheet.score === score && sheet.name !== name)
  const tieNotes = tiedSheets.map(
    (sheet) => `The sheet ${show(sheet.name)} has such columns too, and is not read.`,
  )
  return {
    headers,
    hasDecimalPoint: false,
    sheets: [...new Set([name, ...visibleNames])],
    notes: [`The sheet ${show(name)}, with its header in row ${header.line}.`, ...tieNotes],
    async *read() {
      for await (const rows of readSheet(book, part)) {
        const dataRows = rows.filter(({ line }) => line > header.line)
        yield dataRows.map((row) => withEmptyCells(row, headers.length))
      }
    },
  }
}
