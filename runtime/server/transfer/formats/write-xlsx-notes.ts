import { show } from '../../../schema/wording.ts'
import { MAX_CELL_LENGTH, truncate } from '../cells/cut-text.ts'
import {
  headerRow,
  numberCell,
  rowXml,
  SHEET_END,
  SHEET_START,
  textCell,
} from './write-xlsx-parts.ts'

const MAX_LISTED_CELLS = 1000
const MAX_PRINTED_CELLS = 20
const MAX_ID_LENGTH = 255

export interface CutCell {
  recordId: string
  fieldname: string
  sheetName: string
  /** The cell's address, such as `B7`. */
  address: string
  /** The length of the value before it was cut. */
  length: number
}

/** A reference to the cell, in the form that a spreadsheet's "Go to" takes. */
function referenceOf({ sheetName, address }: CutCell): string {
  return /^[a-z]+$/i.test(sheetName) ? `${sheetName}!${address}` : `'${sheetName}'!${address}`
}

/** Gathers what the limits of a sheet did to an export, for its reader and for the terminal. */
export class ExportNotes {
  /** How many sheets hold records. */
  sheetCount = 0
  #cutCount = 0
  readonly #listed: CutCell[] = []

  addCutCell(cell: CutCell): void {
    this.#cutCount++
    if (this.#listed.length === MAX_LISTED_CELLS) return
    this.#listed.push({ ...cell, recordId: truncate(cell.recordId, MAX_ID_LENGTH) })
  }

  get isEmpty(): boolean {
    return this.#summarize().length === 0
  }

  toSheetXml(): string {
    const rows = this.#summarize().map((text, index) =>
      rowXml(index + 1, [textCell(`A${index + 1}`, text)]),
    )
    if (this.#listed.length > 0) {
      rows.push(headerRow(rows.length + 1, ['Record', 'Field', 'Cell', 'Original length']))
    }
    for (const cell of this.#listed) {
      const line = rows.length + 1
      rows.push(
        rowXml(line, [
          textCell(`A${line}`, cell.recordId),
          textCell(`B${line}`, cell.fieldname),
          textCell(`C${line}`, referenceOf(cell)),
          numberCell(`D${line}`, cell.length),
        ]),
      )
    }
    return SHEET_START + rows.join('') + SHEET_END
  }

  toLines(): string[] {
    const cells = this.#listed.slice(0, MAX_PRINTED_CELLS).map((cell) => {
      const subject = `${cell.fieldname} of ${show(cell.recordId)}`
      return `  ${referenceOf(cell)}: ${subject} has ${cell.length} characters.`
    })
    const unprinted = this.#cutCount - cells.length
    if (unprinted > 0) cells.push(`  And ${unprinted} more.`)
    return [...this.#summarize(), ...cells]
  }

  #summarize(): string[] {
    const sentences: string[] = []
    if (this.sheetCount > 1) {
      sentences.push(
        `The records are on ${this.sheetCount} sheets, since one cannot hold them all. ` +
          'An import reads one sheet at a time.',
      )
    }
    if (this.#cutCount > 0) {
      const subject = this.#cutCount === 1 ? '1 value was' : `${this.#cutCount} values were`
      sentences.push(
        `${subject} cut to the ${MAX_CELL_LENGTH} characters that a cell holds. ` +
          'An export as CSV or JSON cuts nothing.',
      )
    }
    if (this.#cutCount > MAX_LISTED_CELLS) {
      sentences.push(`The workbook lists the first ${MAX_LISTED_CELLS}. Each ends with a mark.`)
    }
    return sentences
  }
}
