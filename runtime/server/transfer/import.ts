import { stat } from 'node:fs/promises'
import { StonecropError } from '../../schema/errors.ts'
import type { ImportOptions, ImportResult } from '../../schema/transfer.ts'
import { show } from '../../schema/wording.ts'
import type { Session } from '../access/session.ts'
import { isAdministrator, refusal } from '../access/user.ts'
import type { Table } from '../database/tables.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import { createTransactionApi } from '../write/actions/action.ts'
import { runAfterCommit } from '../write/actions/transaction.ts'
import { createTransaction } from '../write/changes/context.ts'
import { discloseError } from '../write/changes/disclosure.ts'
import { explainDatabaseError } from '../write/store/database-errors.ts'
import { ColumnMatcher } from './columns.ts'
import { ImportRun } from './import-run.ts'
import { openSource } from './open-source.ts'
import { Report } from './report.ts'
import { RowReader } from './rows.ts'
import { FileFault } from './source.ts'

export interface ImportRequest {
  doctype: string
  path: string
  options: ImportOptions
  /** May throw, which ends the import with nothing written. */
  onProgress?: (rows: number) => void
}

/** Ends the transaction with nothing written. */
class Rollback extends Error {}

/** The table that the caller may import into. */
export function importableTable({ access, tables, user }: Session, doctype: string): Table {
  const table = access.isUnrestricted ? tables.require(doctype) : tables.find(doctype)
  if (!table || !['create', 'update'].some((right) => access.rulesOf(table, right).length > 0))
    throw refusal(user, `import into ${show(doctype)}`)
  if (table.doctype.readOnly)
    throw new StonecropError('FORBIDDEN', `${table.doctype.label} is read-only.`)
  return table
}

/** A Guest may send by a file no more than by any other request. */
export const fileLimitOf = ({ user, limits }: Session): keyof Limits =>
  user.id === null && limits.bodyBytes < limits.importBytes ? 'bodyBytes' : 'importBytes'

function checkOptions({ decimal, dateOrder, timeZone }: ImportOptions): void {
  if (![undefined, '.', ','].includes(decimal))
    throw new FileFault(`The decimal mark is "." or ",", not ${show(decimal)}.`, {
      option: 'decimal',
    })
  if (![undefined, 'dmy', 'mdy'].includes(dateOrder))
    throw new FileFault(`The order of dates is dmy or mdy, not ${show(dateOrder)}.`, {
      option: 'dateOrder',
    })
  try {
    new Intl.DateTimeFormat('en', { timeZone }).format()
  } catch {
    throw new FileFault(
      `There is no time zone ${show(timeZone)}. Use a name such as Europe/Berlin.`,
      { option: 'timeZone' },
    )
  }
}

function describeHabits(
  { cells: { decimal, dateOrder, hasAssumedZone } }: RowReader,
  { timeZone }: ImportOptions,
): string[] {
  return [
    decimal.learnt === ',' && 'Numbers have a decimal comma.',
    dateOrder.learnt && `Dates have the ${dateOrder.learnt === 'dmy' ? 'day' : 'month'} first.`,
    hasAssumedZone && `Times that name no zone are read as ${timeZone ?? 'UTC'}.`,
  ].filter((note) => typeof note === 'string')
}

/** Saves each row of a CSV, XLSX or JSON file as the caller, all in one transaction. A row that has a key updates that record, if there is one. */
export async function importFile(
  session: Session,
  { doctype, path, options, onProgress = () => {} }: ImportRequest,
): Promise<ImportResult> {
  const table = importableTable(session, doctype)
  enforceLimit(
    session.limits,
    fileLimitOf(session),
    (await stat(path)).size,
    'The size of this file',
  )
  const report = new Report(options)
  const { result } = report
  const matcher = new ColumnMatcher(session.access.tables.find(table.slug) ?? table, options)
  const transaction = createTransaction(options.dryRun)
  let describe = (): void => {}
  try {
    checkOptions(options)
    const source = await openSource({ path, options, countMatches: matcher.countMatches })
    const reader = new RowReader(source, matcher, options, report)
    describe = () =>
      Object.assign(result, {
        sheets: source.sheets,
        notes: [
          ...source.notes,
          ...describeHabits(reader, options),
          ...matcher.unknown.map(
            (header) => `The column ${show(header)} matches no field, and is left out.`,
          ),
        ],
        columns: source.headers
          .map((header, place) => ({ header, fieldname: matcher.targets[place]?.name }))
          .filter(({ header }) => header !== ''),
      })
    await session.database.transaction(async (db) => {
      const write = {
        db,
        session,
        transaction,
        depth: 0,
        action: 'save',
        openApi: createTransactionApi,
        importing: { restores: isAdministrator(session.user) },
      }
      await new ImportRun({
        write,
        table,
        headers: source.headers,
        matcher,
        reader,
        report,
        onProgress,
      }).run()
      if (options.dryRun || result.problems.length > 0) throw new Rollback()
    })
    await runAfterCommit(session, transaction)
  } catch (error) {
    if (error instanceof FileFault) result.problems.push(error.problem)
    else if (!(error instanceof Rollback))
      throw discloseError(explainDatabaseError(error, session), session)
  }
  describe()
  result.problems.sort((first, second) => (first.line ?? Infinity) - (second.line ?? Infinity) || 0)
  return { ...result, success: result.problems.length === 0 }
}
