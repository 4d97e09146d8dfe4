import { stat } from 'node:fs/promises'
import { StonecropError } from '../../schema/errors.ts'
import type { ImportOptions, ImportProblem, ImportResult } from '../../schema/transfer.ts'
import { show } from '../../schema/wording.ts'
import type { Session } from '../access/session.ts'
import { isAdministrator, refusal } from '../access/user.ts'
import type { Table } from '../database/tables.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import { createTransactionApi } from '../write/actions/action.ts'
import { runAfterCommit } from '../write/actions/transaction.ts'
import { createTransaction, type Transaction } from '../write/changes/context.ts'
import { discloseError } from '../write/changes/disclosure.ts'
import { explainDatabaseError } from '../write/store/database-errors.ts'
import { ColumnMatcher } from './columns.ts'
import { ImportRun, type ImportParts } from './import-run.ts'
import { openSource } from './open-source.ts'
import { Report } from './report.ts'
import type { ImportWrite } from './row-writer.ts'
import { RowReader } from './rows.ts'
import { FileFault, type Source } from './source.ts'

export interface ImportRequest {
  doctype: string
  path: string
  options: ImportOptions
  /** Gets the number of rows so far. If it throws, the import ends with nothing written. */
  onProgress?: (rows: number) => void
}

/** Thrown to end the transaction with nothing written. */
class Rollback extends Error {}

/** The table of a doctype. Throws unless the caller may import into it. */
export function importableTable({ access, tables, user }: Session, doctype: string): Table {
  const table = access.isUnrestricted ? tables.require(doctype) : tables.find(doctype)
  const mayWrite =
    table && ['create', 'update'].some((right) => access.rulesOf(table, right).length > 0)
  if (!mayWrite) throw refusal(user, `import into ${show(doctype)}`)
  if (table.doctype.readOnly) {
    throw new StonecropError('FORBIDDEN', `${table.doctype.label} is read-only.`)
  }
  return table
}

/** The limit on the size of a file. A Guest may send no more than in any other request. */
export function fileLimitOf({ user, limits }: Session): keyof Limits {
  const isGuest = user.id === null
  return isGuest && limits.bodyBytes < limits.importBytes ? 'bodyBytes' : 'importBytes'
}

function checkOptions({ decimal, dateOrder, timeZone }: ImportOptions): void {
  if (![undefined, '.', ','].includes(decimal)) {
    const message = `The decimal mark is "." or ",", not ${show(decimal)}.`
    throw new FileFault(message, { option: 'decimal' })
  }
  if (![undefined, 'dmy', 'mdy'].includes(dateOrder)) {
    const message = `The order of dates is dmy or mdy, not ${show(dateOrder)}.`
    throw new FileFault(message, { option: 'dateOrder' })
  }
  try {
    new Intl.DateTimeFormat('en', { timeZone }).format()
  } catch {
    const message = `There is no time zone ${show(timeZone)}. Use a name such as Europe/Berlin.`
    throw new FileFault(message, { option: 'timeZone' })
  }
}

/** Says what was inferred or assumed about the way in which the file spells its values. */
function describeInferredFormats({ cells }: RowReader, { timeZone }: ImportOptions): string[] {
  const notes: string[] = []
  if (cells.decimal.learnt === ',') notes.push('Numbers have a decimal comma.')
  if (cells.dateOrder.learnt === 'dmy') notes.push('Dates have the day first.')
  if (cells.dateOrder.learnt === 'mdy') notes.push('Dates have the month first.')
  if (cells.hasAssumedZone) notes.push(`Times that name no zone are read as ${timeZone ?? 'UTC'}.`)
  return notes
}

/** What has been found out about a file, however far it was read. */
function describeFile(
  source: Source,
  reader: RowReader,
  matcher: ColumnMatcher,
  options: ImportOptions,
): Pick<ImportResult, 'sheets' | 'notes' | 'columns'> {
  const leftOut = matcher.unknown.map(
    (header) => `The column ${show(header)} matches no field, and is left out.`,
  )
  const notes = [...source.notes, ...describeInferredFormats(reader, options), ...leftOut]
  const columns = source.headers
    .map((header, index) => ({ header, fieldname: matcher.targets[index]?.name }))
    .filter(({ header }) => header !== '')
  return { sheets: source.sheets, notes, columns }
}

/** Problems of the whole file, which have no line, come last. */
function compareByLine(first: ImportProblem, second: ImportProblem): number {
  const difference = (first.line ?? Infinity) - (second.line ?? Infinity)
  return Number.isNaN(difference) ? 0 : difference
}

/** Commits the rows, or throws a `Rollback` if there are problems or it is a dry run. */
async function saveRows(
  session: Session,
  transaction: Transaction,
  parts: Omit<ImportParts, 'write'>,
): Promise<void> {
  const { options, result } = parts.report
  await session.database.transaction(async (db) => {
    const write: ImportWrite = {
      db,
      session,
      transaction,
      depth: 0,
      action: 'save',
      openApi: createTransactionApi,
      importing: { restores: isAdministrator(session.user) },
    }
    await new ImportRun({ ...parts, write }).run()
    if (options.dryRun || result.problems.length > 0) throw new Rollback()
  })
  await runAfterCommit(session, transaction)
}

/**
 * Saves each row of a CSV, XLSX or JSON file as the caller, all in one transaction. A row that has
 * a key updates the record with that key, if there is one.
 */
export async function importFile(
  session: Session,
  { doctype, path, options, onProgress = () => {} }: ImportRequest,
): Promise<ImportResult> {
  const table = importableTable(session, doctype)
  const { size } = await stat(path)
  enforceLimit(session.limits, fileLimitOf(session), size, 'The size of this file')

  const report = new Report(options)
  const { result } = report
  const matcher = new ColumnMatcher(session.access.tables.find(table.slug) ?? table, options)
  const transaction = createTransaction(options.dryRun)
  let source: Source | undefined
  let reader: RowReader | undefined
  try {
    checkOptions(options)
    source = await openSource({ path, options, countMatches: matcher.countMatches })
    reader = new RowReader(source, matcher, options, report)
    const { headers } = source
    await saveRows(session, transaction, { table, headers, matcher, reader, report, onProgress })
  } catch (error) {
    if (error instanceof FileFault) {
      result.problems.push(error.problem)
    } else if (!(error instanceof Rollback)) {
      throw discloseError(explainDatabaseError(error, session), session)
    }
  }

  if (source && reader) Object.assign(result, describeFile(source, reader, matcher, options))
  result.problems.sort(compareByLine)
  return { ...result, success: result.problems.length === 0 }
}
