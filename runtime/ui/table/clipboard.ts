import { guardText, unguardText } from '../../schema/spelling/formula-guard.ts'

export interface CopiedCell {
  text: string
  /** A spreadsheet must not take it for a number, a date or a formula. */
  isText: boolean
}

const CELL = /(?:"((?:[^"]|"")*)"(?=\t|\r|\n|$)|([^\t\r\n]*))(\t|\r\n?|\n|$)/g

const escapeHtml = (text: string): string =>
  text
    .replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replaceAll('\n', '<br style="mso-data-placement:same-cell">')

/** Tab-separated, as spreadsheets write it. */
export function toClipboardText(rows: readonly CopiedCell[][]): string {
  const write = ({ text, isText }: CopiedCell): string => {
    const safe = isText ? guardText(text) : text
    return /[\t\r\n"]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe
  }
  return rows
    .map((cells) => `${cells.map(write).join('\t')}\n`)
    .join('')
    .replace(/(?<=[^\n])\n$/, '')
}

/** Spreadsheets prefer this form, in which `00420` can be marked as text. */
export function toClipboardHtml(rows: readonly CopiedCell[][]): string {
  const write = ({ text, isText }: CopiedCell): string =>
    `<td${isText ? ' style="mso-number-format:\'\\@\'"' : ''}>${escapeHtml(isText ? guardText(text) : text)}</td>`
  return `<table>${rows.map((cells) => `<tr>${cells.map(write).join('')}</tr>`).join('')}</table>`
}

export function fromClipboardText(text: string): string[][] {
  const rows: string[][] = [[]]
  for (const [, quoted, plain, end] of text.replace(/(?:\r\n?|\n)$/, '').matchAll(CELL)) {
    const cell = quoted?.replaceAll('""', '"') ?? plain!
    rows.at(-1)!.push(unguardText(cell))
    if (end === '') break
    if (end !== '\t') rows.push([])
  }
  return rows
}
