import { statSync } from 'node:fs'
import { defineCommand } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import type { ImportOptions, ImportProblem, ImportResult } from '../../runtime/schema/transfer.ts'
import { show } from '../../runtime/schema/wording.ts'
import { importFile } from '../../runtime/server/transfer/import.ts'
import { readAll } from './flags.ts'
import { sessionArgs, withSession } from './session.ts'

/** For each option that can settle a problem, how to give it on the command line. */
const ADVICE_BY_OPTION: Partial<Record<keyof ImportOptions, string>> = {
  columns:
    '--column "Header=field" maps a column, and --skip-unknown leaves out those that match no field.',
  decimal: 'Say which with --decimal . or --decimal ,',
  dateOrder: 'Say which with --date-order dmy or --date-order mdy.',
  encoding: 'Name it with --encoding.',
  separator: 'Name it with --separator.',
  sheet: 'Name it with --sheet.',
  timeZone: 'Name it with --time-zone.',
}

/** A header may hold an equals sign, and a fieldname may not. */
function parseColumn(pair: string): [header: string, fieldname: string] {
  const separatorIndex = pair.lastIndexOf('=')
  if (separatorIndex === -1) {
    throw new SetupError(
      `--column takes a header and a field, as in "Unit price=rate", not ${show(pair)}. ` +
        'With no field, the column is left out.',
    )
  }
  return [pair.slice(0, separatorIndex), pair.slice(separatorIndex + 1)]
}

function describeProblem(file: string, { line, column, message }: ImportProblem): string {
  const location = [file]
  if (line) location.push(`line ${line}`)
  if (column) location.push(`column ${show(column)}`)
  return `${location.join(', ')}: ${message}`
}

function importError(file: string, problems: readonly ImportProblem[]): SetupError {
  const descriptions = problems.map((problem) => describeProblem(file, problem))
  const advice = new Set(
    problems.flatMap(({ option }) => (option && ADVICE_BY_OPTION[option]) ?? []),
  )
  return new SetupError([...descriptions, ...advice, 'Nothing was imported.'].join('\n'))
}

function printProgress(rows: number): void {
  if (process.stderr.isTTY) process.stderr.write(`${rows} rows\r`)
}

function printPreview({ columns, preview }: ImportResult): void {
  const mappings = columns.map(
    ({ header, fieldname }) => `  ${header} → ${fieldname ?? '(left out)'}`,
  )
  console.log(mappings.join('\n'))
  for (const { _titles, ...record } of preview) console.log(JSON.stringify(record))
}

export default defineCommand({
  meta: {
    name: 'import',
    description: 'Save the rows of a CSV, XLSX or JSON file: all of them, or none',
  },
  args: {
    ...sessionArgs,
    file: { type: 'positional', required: true, description: 'The file to read' },
    'dry-run': {
      type: 'boolean',
      description: 'Check every row and show the first, but save nothing',
    },
    column: {
      type: 'string',
      valueHint: 'header=field',
      description: 'The field of a column; with none, it is left out. May be repeated',
    },
    'skip-unknown': {
      type: 'boolean',
      description: 'Also leave out a column whose header looks mistyped, and cells with no header',
    },
    decimal: { type: 'string', valueHint: '.|,', description: 'The decimal mark' },
    'date-order': { type: 'string', valueHint: 'dmy|mdy', description: 'How to read 01/02/2025' },
    'time-zone': {
      type: 'string',
      valueHint: 'zone',
      description: 'Of times that name none. Default: UTC',
    },
    encoding: { type: 'string', description: 'Such as windows-1250' },
    separator: { type: 'string', description: 'One character, or "tab"' },
    sheet: { type: 'string', description: 'The name of the sheet to read' },
  },
  async run({ args, rawArgs }) {
    const { file, doctype, encoding, separator, sheet, decimal } = args
    if (!statSync(file, { throwIfNoEntry: false })?.isFile())
      throw new SetupError(`${file}: There is no such file. Check its path.`)
    const options = {
      encoding,
      separator,
      sheet,
      decimal,
      columns: Object.fromEntries(readAll(rawArgs, 'column').map(parseColumn)),
      dryRun: args['dry-run'],
      skipUnknown: args['skip-unknown'],
      dateOrder: args['date-order'],
      timeZone: args['time-zone'],
    } as ImportOptions
    const result = await withSession(args, !options.dryRun, (session) =>
      importFile(session, { doctype, path: file, options, onProgress: printProgress }),
    )

    for (const note of result.notes) console.error(note)
    if (!result.success) throw importError(file, result.problems)
    if (options.dryRun) printPreview(result)
    const counts = `${result.created} created, ${result.updated} updated, ${result.unchanged} unchanged.`
    console.log(options.dryRun ? `${counts} This was a dry run: nothing was saved.` : counts)
  },
})
