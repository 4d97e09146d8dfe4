import { pipeline, Readable } from 'node:stream'
import { CsvError, parse, type Options } from 'csv-parse'
import { parse as parseAtOnce } from 'csv-parse/sync'
import { unguardText } from '../../../schema/spelling/formula-guard.ts'
import { show } from '../../../schema/wording.ts'
import {
  BATCH_ROWS,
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
const LONGEST_ROW_BYTES = 10 * 1024 * 1024

interface Parsed {
  record: string[]
  raw: string
}

/** Spaces around a value are dropped, unless they are inside its quotes. */
const optionsFor = (delimiter: string): Options => ({
  delimiter,
  record_delimiter: ['\r\n', '\n', '\r'],
  trim: true,
  relax_column_count: true,
  relax_quotes: true,
  max_record_size: LONGEST_ROW_BYTES,
})

const countBreaks = (text: string): number =>
  text.includes('\n') || text.includes('\r') ? text.split(/\r\n?|\n/).length - 1 : 0

/** Excel's own way to keep text as it is, `="00420"`, is taken off too. */
const toCell = (text: string): Cell =>
  text === ''
    ? null
    : text.startsWith('="')
      ? (/^="([^"]*)"$/.exec(text)?.[1] ?? text)
      : unguardText(text)

/** The rows of some CSV, each with the line that it starts on. */
async function* parseCsv(
  text: AsyncIterable<string>,
  delimiter: string,
): AsyncGenerator<Parsed & { line: number }> {
  const parser = parse({ ...optionsFor(delimiter), raw: true })
  pipeline(Readable.from(text), parser, () => {})
  let line = 1
  try {
    for await (const { record, raw } of parser as AsyncIterable<Parsed>) {
      yield { record, raw, line }
      line +=
        1 + (raw.includes('"') ? record.reduce((breaks, cell) => breaks + countBreaks(cell), 0) : 0)
    }
  } catch (error) {
    if (!(error instanceof CsvError)) throw error
    const isOpen = ['CSV_QUOTE_NOT_CLOSED', 'CSV_MAX_RECORD_SIZE'].includes(error.code)
    throw new FileFault(
      isOpen
        ? 'A quote that opens here is never closed. Close it, and double each quote inside the value.'
        : 'A quoted value here has text after its closing quote. Double each quote inside a value.',
      { line: isOpen ? line : Math.max(line, Number(error.lines)) },
    )
  }
}

async function firstRows(
  text: AsyncIterable<string>,
  delimiter: string,
): Promise<(Parsed & { line: number })[]> {
  const rows = []
  try {
    for await (const row of parseCsv(text, delimiter))
      if (rows.push(row) === MAX_ROWS_ABOVE_HEADER) break
  } catch (error) {
    // With the wrong separator, quotes make no sense. With the right one, reading meets the fault again.
    if (!(error instanceof FileFault)) throw error
  }
  return rows
}

export async function openCsv(
  { path, options, countMatches }: SourceRequest,
  encoding: string,
): Promise<Source> {
  const open = (): AsyncIterable<string> => readTextFile(path, encoding)
  const given = options.separator?.replace(/^(?:tab|\\t)$/, '\t')
  if (given !== undefined && !/^[^"\r\n]$/.test(given))
    throw new FileFault(`The separator must be one character, or "tab", not ${show(given)}.`, {
      option: 'separator',
    })
  const trials = await Promise.all(
    (given ? [given] : SEPARATORS).map(async (delimiter) => {
      const rows = await firstRows(open(), delimiter)
      const { index, score } = findHeader(
        rows.map((row) => row.record),
        countMatches,
      )
      return { delimiter, score, header: rows[index] }
    }),
  )
  const { delimiter, header, score } = trials.reduce((best, trial) =>
    trial.score > best.score ? trial : best,
  )
  if (!header || score === 0)
    throw new FileFault('The file has no header. Its first row must name the fields.')

  // Unless a file quotes everything, "" is empty text and not an empty cell, as it is for PostgreSQL.
  const hasEmptyText = !/^\s*"[^]*"\s*$/.test(header.raw) || header.record.length === 1
  const reread = (raw: string): Cell[] =>
    (
      parseAtOnce(raw, {
        ...optionsFor(delimiter),
        cast: (text, { quoting }) => (quoting && text === '' ? '' : toCell(text)),
      }) as unknown as Cell[][]
    )[0]!
  return {
    headers: header.record.map(unguardText),
    hasDecimalPoint: delimiter === ',',
    notes: [
      `CSV in ${encoding}, separated by ${delimiter === '\t' ? 'tabs' : show(delimiter)}, with its header on line ${header.line}.`,
    ],
    async *read() {
      let batch: SourceRow[] = []
      for await (const { record, raw, line } of parseCsv(open(), delimiter)) {
        if (
          line <= header.line ||
          record.every((cell) => cell === '') ||
          (record.length > 1 && raw.trim() === header.raw.trim())
        )
          continue
        if (
          batch.push({
            line,
            cells:
              hasEmptyText && raw.includes('""') && record.includes('')
                ? reread(raw.replace(/^\n/, ''))
                : record.map(toCell),
          }) < BATCH_ROWS
        )
          continue
        yield batch
        batch = []
      }
      yield batch
    },
  }
}
