import { pipeline, Readable } from 'node:stream'
import { CsvError, parse, type Options } from 'csv-parse'
import { parse as parseAtOnce } from 'csv-parse/sync'
import { required } from '../../../schema/assert.ts'
import { unguardText } from '../../../schema/spelling/formula-guard.ts'
import { show } from '../../../schema/wording.ts'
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
import { readTextFile } from './encoding.ts'

const SEPARATORS = [',', ';', '\t', '|']
const MAX_ROW_BYTES = 10 * 1024 * 1024

/** A row as csv-parse gives it: its values, and the text that they were read from. */
interface ParsedRow {
  record: string[]
  raw: string
}

interface CsvRow extends ParsedRow {
  /** The line on which the row starts. */
  line: number
}

/** Spaces around a value are dropped, unless they are inside its quotes. */
function parserOptions(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    trim: true,
    relax_column_count: true,
    relax_quotes: true,
    max_record_size: MAX_ROW_BYTES,
  }
}

/** Only a quoted value can hold a line break, so most rows need no search. */
function countLines({ record, raw }: ParsedRow): number {
  if (!raw.includes('"')) return 1
  let lines = 1
  for (const text of record) {
    if (text.includes('\n') || text.includes('\r')) lines += text.split(/\r\n?|\n/).length - 1
  }
  return lines
}

/** Takes off our own guard against formulas, and also Excel's way to keep text: `="00420"`. */
function toCell(text: string): Cell {
  if (text === '') return null
  if (text.startsWith('="')) return /^="([^"]*)"$/.exec(text)?.[1] ?? text
  return unguardText(text)
}

/** @param line where the row starts that could not be parsed */
function toFileFault(error: CsvError, line: number): FileFault {
  const isQuoteOpen = ['CSV_QUOTE_NOT_CLOSED', 'CSV_MAX_RECORD_SIZE'].includes(error.code)
  if (isQuoteOpen) {
    return new FileFault(
      'A quote that opens here is never closed. Close it, and double each quote inside the value.',
      { line },
    )
  }
  return new FileFault(
    'A quoted value here has text after its closing quote. Double each quote inside a value.',
    { line: Math.max(line, Number(error.lines)) },
  )
}

async function* parseCsv(text: AsyncIterable<string>, delimiter: string): AsyncGenerator<CsvRow> {
  const parser = parse({ ...parserOptions(delimiter), raw: true })
  // An error of either stream is thrown by the loop below, so the callback has nothing to do.
  pipeline(Readable.from(text), parser, () => {})
  let line = 1
  try {
    for await (const row of parser as AsyncIterable<ParsedRow>) {
      yield { record: row.record, raw: row.raw, line }
      line += countLines(row)
    }
  } catch (error) {
    throw error instanceof CsvError ? toFileFault(error, line) : error
  }
}

async function readFirstRows(text: AsyncIterable<string>, delimiter: string): Promise<CsvRow[]> {
  const rows: CsvRow[] = []
  try {
    for await (const row of parseCsv(text, delimiter)) {
      rows.push(row)
      if (rows.length === MAX_ROWS_ABOVE_HEADER) break
    }
  } catch (error) {
    // A fault may only mean that this is the wrong separator. If it is the right one, the fault
    // comes up again when the file is read.
    if (!(error instanceof FileFault)) throw error
  }
  return rows
}

/** The separator that the options name, or else all the usual ones. */
function separatorsToTry(option: string | undefined): string[] {
  const separator = option?.replace(/^(?:tab|\\t)$/, '\t')
  if (separator === undefined) return SEPARATORS
  if (/^[^"\r\n]$/.test(separator)) return [separator]
  const message = `The separator must be one character, or "tab", not ${show(separator)}.`
  throw new FileFault(message, { option: 'separator' })
}

/** Tries each separator on the first rows, and takes the one that gives the best header. */
async function detectLayout(
  { path, options, countMatches }: SourceRequest,
  encoding: string,
): Promise<{ delimiter: string; header: CsvRow }> {
  const trials = separatorsToTry(options.separator).map(async (delimiter) => {
    const rows = await readFirstRows(readTextFile(path, encoding), delimiter)
    const records = rows.map((row) => row.record)
    const { index, score } = findHeader(records, countMatches)
    return { delimiter, score, header: rows[index] }
  })
  const { delimiter, header, score } = bestOf(await Promise.all(trials))
  if (!header || score === 0) {
    throw new FileFault('The file has no header. Its first row must name the fields.')
  }
  return { delimiter, header }
}

/** False for the header and what stands above it, for a blank row, and for a repeated header. */
function isDataRow({ record, raw, line }: CsvRow, header: CsvRow): boolean {
  if (line <= header.line) return false
  if (record.every((text) => text === '')) return false
  const repeatsHeader = record.length > 1 && raw.trim() === header.raw.trim()
  return !repeatsHeader
}

/** Parses a row again to tell `""` from an empty cell. That is too slow to do for every row. */
function parseKeepingEmptyText(raw: string, delimiter: string): Cell[] {
  const rows = parseAtOnce(raw.replace(/^\n/, ''), {
    ...parserOptions(delimiter),
    cast: (text, { quoting }) => (quoting && text === '' ? '' : toCell(text)),
  }) as unknown as Cell[][]
  return required(rows[0], 'The text was parsed as a row before')
}

export async function openCsv(request: SourceRequest, encoding: string): Promise<Source> {
  const { delimiter, header } = await detectLayout(request, encoding)

  // As for PostgreSQL, "" is empty text and not an empty cell, unless the file quotes everything.
  const quotesEverything = header.record.length > 1 && /^\s*"[^]*"\s*$/.test(header.raw)

  function cellsOf({ record, raw }: CsvRow): Cell[] {
    const mayHaveEmptyText = !quotesEverything && raw.includes('""') && record.includes('')
    return mayHaveEmptyText ? parseKeepingEmptyText(raw, delimiter) : record.map(toCell)
  }

  async function* read(): AsyncGenerator<SourceRow[]> {
    let batch: SourceRow[] = []
    for await (const row of parseCsv(readTextFile(request.path, encoding), delimiter)) {
      if (!isDataRow(row, header)) continue
      batch.push({ line: row.line, cells: cellsOf(row) })
      if (batch.length < BATCH_ROWS) continue
      yield batch
      batch = []
    }
    yield batch
  }

  const separatorName = delimiter === '\t' ? 'tabs' : show(delimiter)
  return {
    headers: header.record.map(unguardText),
    hasDecimalPoint: delimiter === ',',
    notes: [
      `CSV in ${encoding}, separated by ${separatorName}, with its header on line ${header.line}.`,
    ],
    read,
  }
}
