import { offerChoices, show } from '../../../schema/wording.ts'
import { NOTES_SHEET } from '../cells/cut-text.ts'
import {
  BATCH_ROWS,
  FileFault,
  findHeader,
  MAX_ROWS_ABOVE_HEADER,
  type Cell,
  type Source,
  type SourceRequest,
  type SourceRow,
  type TypedCell,
} from '../source.ts'
import { collectText, Workbook } from './workbook.ts'

export const DAY_MS = 86_400_000
/** Day 0 of a sheet. It is the 30th, since sheets count a 29 February 1900 that never was. */
export const SHEET_EPOCH_MS = Date.UTC(1899, 11, 30)
const DAYS_TO_1904 = 1462
const FIRST_TRUE_DAY = 61
const MOST_COLUMNS = 16_384

function toNumberCell(written: string, format: string, is1904: boolean): TypedCell {
  // A sheet keeps 15 digits. What follows them, as in 1.1000000000000001, is noise; but a whole number is as it was written.
  const value = /^-?\d+$/.test(written) ? written : String(Number(Number(written).toPrecision(15)))
  const plain = format.replace(/"[^"]*"|\\.|\[(?![hms]+\])[^\]]*\]/gi, '')
  const [width, places] = [
    /^0+$/.test(plain) ? plain.length : 0,
    /\.(0+)/.exec(plain)?.[1]!.length ?? 0,
  ]
  const [whole = '', fraction = ''] = value.split('.')
  return {
    value,
    shown:
      value.includes('e') || plain.includes('%')
        ? value
        : `${value.startsWith('-') ? whole : whole.padStart(width, '0')}${fraction || places ? `.${fraction.padEnd(places, '0')}` : ''}`,
    isMoment: /[dyhs]|m/i.test(plain.replace(/general/i, '')),
    moment() {
      const days =
        Number(written) +
        (is1904 ? DAYS_TO_1904 : Number(Number(written) >= 1 && Number(written) < FIRST_TRUE_DAY))
      return new Date(SHEET_EPOCH_MS + Math.round(days * DAY_MS)).toJSON()?.slice(0, -1) ?? written
    },
  }
}

function toCell(
  book: Workbook,
  { t: type, s: style }: Record<string, string>,
  written: string,
  hasFormula: boolean,
): Cell {
  // As an export writes empty text. A spreadsheet has no such value.
  if (written === '' && type === 'inlineStr' && book.formats[Number(style)] === '@') return ''
  if (written === '')
    return hasFormula && type !== 'str'
      ? {
          value: null,
          fault: 'is a formula with no saved result. Open the workbook and save it again',
        }
      : null
  if (type === 'e') return { value: null, fault: `holds the error ${written}. Correct its formula` }
  if (type === 'b') return { value: written === '1' }
  const text = type === 's' ? (book.texts[Number(written)] ?? '') : written
  return type === undefined || type === 'n'
    ? toNumberCell(written, book.formats[Number(style)] ?? '', book.is1904)
    : text === ''
      ? null
      : text
}

const columnOf = (reference: string): number =>
  [.../^[A-Z]*/.exec(reference)![0]].reduce(
    (sum, letter) => sum * 26 + letter.charCodeAt(0) - 64,
    0,
  ) - 1

async function* readSheet(book: Workbook, part: string): AsyncGenerator<SourceRow[]> {
  const rows: SourceRow[] = []
  let [row, column, attributes, hasFormula] = [
    { line: 0, cells: [] as Cell[] },
    -1,
    {} as Record<string, string>,
    false,
  ]
  const text = collectText(
    'c',
    (written) =>
      column < MOST_COLUMNS && (row.cells[column] = toCell(book, attributes, written, hasFormula)),
  )
  const handlers = {
    ...text,
    open(name: string, given: Record<string, string>) {
      if (name === 'row') [row, column] = [{ line: Number(given.r ?? row.line + 1), cells: [] }, -1]
      if (name === 'c')
        [column, attributes, hasFormula] = [given.r ? columnOf(given.r) : column + 1, given, false]
      hasFormula ||= name === 'f'
      text.open(name, given)
    },
    close(name: string) {
      text.close(name)
      if (
        name === 'row' &&
        row.cells.some((cell) => (typeof cell === 'string' ? cell.trim() : cell))
      )
        rows.push(row)
    },
  }
  for await (const _piece of book.readPart(part, handlers))
    if (rows.length >= BATCH_ROWS) yield rows.splice(0)
  yield rows
}

const toHeaders = ({ cells }: SourceRow): string[] =>
  Array.from(cells, (cell) =>
    String(typeof cell === 'object' ? (cell?.value ?? '') : (cell ?? '')).trim(),
  )

/** Reads the sheet that is named, or else the first whose header names the most fields. */
export async function openXlsx({
  path,
  options: { sheet: wanted },
  countMatches,
}: SourceRequest): Promise<Source> {
  const book = await new Workbook(path).load()
  // The notes of an export have headers too, which could pass for fields.
  if (book.sheets.length > 1) book.sheets = book.sheets.filter(({ name }) => name !== NOTES_SHEET)
  const sheets = book.sheets.filter(({ name, isHidden }) =>
    wanted === undefined ? !isHidden : name === wanted,
  )
  if (sheets.length === 0)
    throw new FileFault(
      `The workbook has no sheet ${show(wanted)}.${offerChoices(
        wanted ?? '',
        book.sheets.map(({ name }) => name),
      )}`,
      { option: 'sheet' },
    )
  const trials = []
  for (const sheet of sheets) {
    const reader = readSheet(book, sheet.part)
    const rows: SourceRow[] = (await reader.next()).value.slice(0, MAX_ROWS_ABOVE_HEADER)
    await reader.return(undefined)
    const { index, score } = findHeader(rows.map(toHeaders), countMatches)
    trials.push({ ...sheet, score, header: rows[index] })
  }
  const { name, part, header, score } = trials.reduce((best, trial) =>
    trial.score > best.score ? trial : best,
  )
  if (!header)
    throw new FileFault(
      'The workbook has no header. The first row of a sheet must name the fields.',
    )
  const [headers, twins] = [
    toHeaders(header),
    trials.filter((trial) => trial.score === score && trial.name !== name),
  ]
  return {
    headers,
    hasDecimalPoint: false,
    sheets: [
      ...new Set([
        name,
        ...book.sheets.filter(({ isHidden }) => !isHidden).map((sheet) => sheet.name),
      ]),
    ],
    notes: [
      `The sheet ${show(name)}, with its header in row ${header.line}.`,
      ...twins.map((twin) => `The sheet ${show(twin.name)} has such columns too, and is not read.`),
    ],
    async *read() {
      // A sheet leaves out its empty cells.
      for await (const rows of readSheet(book, part))
        yield rows
          .filter(({ line }) => line > header.line)
          .map(({ line, cells }) => ({
            line,
            cells: Array.from(
              { length: Math.max(headers.length, cells.length) },
              (_, at) => cells[at] ?? null,
            ),
          }))
    },
  }
}
