import { Readable } from 'node:stream'
import { finished } from 'node:stream/promises'
import yazl from 'yazl'
import { fieldTypeOf } from '../../../schema/field-types/index.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { cutToCell, MAX_CELL_LENGTH, NOTES_SHEET, truncate } from '../cells/cut-text.ts'
import type { Target } from '../columns.ts'
import { RECORD_ID, type Sheet } from '../sheet.ts'
import { DAY_MS, SHEET_EPOCH_MS } from './read-xlsx-cells.ts'
import { cellTextOf, holdsNumbers } from './write-text.ts'
import { ExportNotes } from './write-xlsx-notes.ts'
import {
  columnName,
  fixedParts,
  headerRow,
  indexParts,
  MAX_DIGITS,
  numberCell,
  rowXml,
  SHEET_END,
  SHEET_START,
  sheetPath,
  STYLES,
  textCell,
} from './write-xlsx-parts.ts'

/** The rows that a sheet can hold, including its header. */
const MAX_ROWS = 1_048_576
const MAX_SHEET_NAME_LENGTH = 31
/** Excel keeps "History" for itself. */
const RESERVED_SHEET_NAMES = ['history', NOTES_SHEET.toLowerCase()]
/** Rows are compressed in pieces of about this many characters. */
const PIECE_LENGTH = 256 * 1024

function sheetNameOf(title: string, index: number): string {
  const name = title.replace(/[\\/?*:[\]']/g, ' ').trim() || 'Sheet'
  const isNumbered = index > 0 || RESERVED_SHEET_NAMES.includes(name.toLowerCase())
  const suffix = isNumbered ? ` (${index + 1})` : ''
  return truncate(name, MAX_SHEET_NAME_LENGTH - suffix.length).trim() + suffix
}

/**
 * The XML of a number, a boolean or a date. It is undefined for any other value, and for one that a
 * sheet cannot hold exactly. Those are written as text.
 */
function typedCell(
  target: Target,
  value: unknown,
  text: string,
  address: string,
): string | undefined {
  const number = holdsNumbers(target) ? /^-?(\d+)(?:\.(\d+))?$/.exec(text) : null
  if (number) {
    const [, whole = '', fraction = ''] = number
    const digits = whole.replace(/^0/, '').length + fraction.length
    return digits <= MAX_DIGITS ? numberCell(address, text, fraction.length) : undefined
  }
  const type = target.column && fieldTypeOf(target.column.field)
  if (type?.kind === 'boolean' && typeof value === 'boolean') {
    return `<c r="${address}" t="b"><v>${Number(value)}</v></c>`
  }
  const isDateOnly = type?.hasDate && !type.hasTime
  // A sheet counts a 29 February 1900, so its earlier dates are off by a day.
  if (isDateOnly && /^\d{4}-\d\d-\d\d$/.test(text) && text >= '1900-03') {
    return numberCell(address, (Date.parse(text) - SHEET_EPOCH_MS) / DAY_MS, STYLES.date)
  }
  return undefined
}

/** Spreads the records of an export over as many sheets as they need. */
class SheetWriter {
  readonly notes = new ExportNotes()
  readonly #columns: readonly Target[]
  readonly #letters: readonly string[]
  readonly #batches: AsyncIterator<JsonObject[]>
  readonly #maxRows: number
  /** Records that have been read, but not yet written. */
  #pending: JsonObject[] = []

  constructor({ columns, batches }: Sheet, maxRows: number) {
    this.#columns = columns
    this.#letters = columns.map((_, index) => columnName(index))
    this.#batches = batches[Symbol.asyncIterator]()
    this.#maxRows = maxRows
  }

  async hasRecords(): Promise<boolean> {
    while (this.#pending.length === 0) {
      const batch = await this.#batches.next()
      if (batch.done) return false
      this.#pending = batch.value
    }
    return true
  }

  /** Ends when the sheet is full, or there are no more records. */
  async *writeSheet(sheetName: string): AsyncGenerator<string> {
    this.notes.sheetCount++
    let line = 1
    const headers = this.#columns.map((column) => column.name)
    let xml = SHEET_START + headerRow(line, headers)
    while (line < this.#maxRows && (await this.hasRecords())) {
      for (const record of this.#pending.splice(0, this.#maxRows - line)) {
        line++
        xml += this.#writeRow(record, sheetName, line)
        if (xml.length < PIECE_LENGTH) continue
        yield xml
        xml = ''
      }
    }
    yield xml + SHEET_END
  }

  #writeRow(record: JsonObject, sheetName: string, line: number): string {
    const cells = this.#columns.map((target, index) => {
      const value = record[target.name]
      if (value === null) return ''
      const address = `${this.#letters[index]}${line}`
      const text = cellTextOf(target, value)
      if (text.length <= MAX_CELL_LENGTH) {
        return typedCell(target, value, text, address) ?? textCell(address, text)
      }
      const recordId = String(Reflect.get(record, RECORD_ID) ?? '')
      const fieldname = target.name
      this.notes.addCutCell({ recordId, fieldname, sheetName, address, length: text.length })
      return textCell(address, cutToCell(text))
    })
    return rowXml(line, cells)
  }
}

function addParts(zip: yazl.ZipFile, parts: Record<string, string>): void {
  for (const [path, xml] of Object.entries(parts)) zip.addBuffer(Buffer.from(xml), path)
}

/** The parts that list the sheets come last, since only then is their number known. */
async function fillWorkbook(
  zip: yazl.ZipFile,
  sheet: Sheet,
  maxRows: number,
  signal: AbortSignal,
): Promise<void> {
  const writer = new SheetWriter(sheet, maxRows)
  const sheetNames: string[] = []
  addParts(zip, fixedParts())
  do {
    const name = sheetNameOf(sheet.title, sheetNames.length)
    const xml = Readable.from(writer.writeSheet(name), { objectMode: false, signal })
    zip.addReadStream(xml, sheetPath(sheetNames.length))
    sheetNames.push(name)
    await finished(xml)
  } while (await writer.hasRecords())

  if (!writer.notes.isEmpty) {
    addParts(zip, { [sheetPath(sheetNames.length)]: writer.notes.toSheetXml() })
    sheetNames.push(NOTES_SHEET)
    sheet.notes.push(...writer.notes.toLines())
  }
  addParts(zip, indexParts(sheetNames))
  zip.end()
}

/** A workbook, written as its rows arrive. */
export async function* writeXlsx(sheet: Sheet, maxRows = MAX_ROWS): AsyncGenerator<Uint8Array> {
  const zip = new yazl.ZipFile()
  const output = zip.outputStream as Readable
  const reading = new AbortController()
  fillWorkbook(zip, sheet, maxRows, reading.signal).catch((error) => output.destroy(error))
  try {
    yield* output
  } finally {
    reading.abort()
  }
}
