// The formats in which spreadsheets put cells on the clipboard.
import { guardText, unguardText } from '../../schema/spelling/formula-guard.ts'

export interface CopiedCell {
  text: string
  /** A spreadsheet must not take the text for a number, a date or a formula. */
  isText: boolean
}

/** One cell and what ends it. The groups are its quoted text, its plain text and the separator. */
const CELL = /(?:"((?:[^"]|"")*)"(?=\t|\r|\n|$)|([^\t\r\n]*))(\t|\r\n?|\n|$)/g
const FINAL_LINE_BREAK = /(?:\r\n?|\n)$/
const NEEDS_QUOTES = /[\t\r\n"]/

/** Excel's markup for a cell that is text, and for a line break that stays inside its cell. */
const TEXT_STYLE = `style="mso-number-format:'\\@'"`
const LINE_BREAK = '<br style="mso-data-placement:same-cell">'

function guardedTextOf({ text, isText }: CopiedCell): string {
  return isText ? guardText(text) : text
}

function toTextCell(cell: CopiedCell): string {
  const text = guardedTextOf(cell)
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text
}

function toHtmlCell(cell: CopiedCell): string {
  const html = guardedTextOf(cell)
    .replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replaceAll('\n', LINE_BREAK)
  return cell.isText ? `<td ${TEXT_STYLE}>${html}</td>` : `<td>${html}</td>`
}

/** Writes cells as tab-separated lines. */
export function toClipboardText(rows: readonly CopiedCell[][]): string {
  const lines = rows.map((cells) => cells.map(toTextCell).join('\t'))
  const text = lines.join('\n')
  // An empty last line needs a line break of its own, or it would be lost on pasting.
  return lines.at(-1) === '' ? `${text}\n` : text
}

/** Writes cells as an HTML table. Spreadsheets prefer it, and it can mark `00420` as text. */
export function toClipboardHtml(rows: readonly CopiedCell[][]): string {
  const lines = rows.map((cells) => `<tr>${cells.map(toHtmlCell).join('')}</tr>`)
  return `<table>${lines.join('')}</table>`
}

/** Reads tab-separated lines. There is always at least one row, with at least one cell. */
export function fromClipboardText(text: string): string[][] {
  const rows: string[][] = []
  let row: string[] = []
  const cells = text.replace(FINAL_LINE_BREAK, '').matchAll(CELL)

  for (const [, quoted, plain = '', separator] of cells) {
    const cell = quoted === undefined ? plain : quoted.replaceAll('""', '"')
    row.push(unguardText(cell))
    if (separator === '\t') continue

    rows.push(row)
    row = []
    if (separator === '') break
  }
  return rows
}
