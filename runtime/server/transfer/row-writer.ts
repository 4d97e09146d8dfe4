import { required } from '../../schema/assert.ts'
import { StonecropError } from '../../schema/errors.ts'
import { isObject } from '../../schema/json.ts'
import { findAction } from '../../schema/machine.ts'
import type { Session } from '../access/session.ts'
import type { Table } from '../database/tables.ts'
import { enforceLimit } from '../limits.ts'
import { isDirty, type Change } from '../write/changes/change.ts'
import type { ImportMode, Job, Outcome, Write } from '../write/changes/context.ts'
import { discloseError } from '../write/changes/disclosure.ts'
import { runPipeline } from '../write/pipeline.ts'
import { explainDatabaseError } from '../write/store/database-errors.ts'
import { findTakenId, skipTakenIds } from '../write/store/sequences.ts'
import type { Report } from './report.ts'
import type { ImportRow } from './rows.ts'

/** The part of a `Write` that is the same for all the saves of one import. */
export interface ImportWrite extends Omit<Write, 'findings' | 'sent' | 'runPipeline'> {
  importing: ImportMode
}

type OnSaved<Row> = (row: Row, change: Change, hasChanged: boolean) => void

/** The path of a field error, such as `3.items.0.qty`: a row's index, a field, and the rest. */
const ERROR_PATH = /^(?:(\d+)(?:\.|$))?([^.]*)\.?(.*)$/s

/** Counts the records in a list, with their child rows at any depth. */
function countWithChildren(items: readonly unknown[]): number {
  let count = 0
  for (const item of items) {
    if (!isObject(item)) continue
    const children = Object.values(item).filter(Array.isArray).flat()
    count += 1 + countWithChildren(children)
  }
  return count
}

/**
 * Holds a Guest's import to the limit on rows that any other request of theirs has. The import of
 * a user is bounded only by the size of its file.
 */
export function countGuestRows(session: Session, rows: number): void {
  if (session.user.id !== null) return
  session.rowsSent += rows
  const subject = "The number of rows in a Guest's import"
  enforceLimit(session.limits, 'writeRows', session.rowsSent, subject)
}

/**
 * Sends rows through the write pipeline in sets, each under a savepoint. When a set is refused, it
 * reports the rows at fault and goes on with the others.
 */
export class RowWriter {
  readonly #write: ImportWrite
  readonly #table: Table
  readonly #report: Report
  readonly #headerOf: (fieldname: string) => string
  #hasSkippedTakenIds = false

  constructor(
    write: ImportWrite,
    table: Table,
    report: Report,
    headerOf: (fieldname: string) => string,
  ) {
    this.#write = write
    this.#table = table
    this.#report = report
    this.#headerOf = headerOf
  }

  /** Calls `onSaved` for each row that is written, and tells it whether that changed anything. */
  async save<Row extends ImportRow>(
    rows: readonly Row[],
    onSaved: OnSaved<Row>,
    importing = this.#write.importing,
  ): Promise<void> {
    if (rows.length === 0) return
    if (this.#exceedsRowLimit(rows)) return this.#saveInHalves(rows, onSaved, importing)

    const job = this.#toJob(rows)
    // The hooks of a set that is refused must not run, so they are collected apart.
    const transaction = { ...this.#write.transaction, afterCommit: [] }
    const sent = { rows: 0 }
    let outcomes: Outcome[]
    try {
      outcomes = await this.#write.db.withTransaction((db) =>
        runPipeline({ ...this.#write, db, transaction, importing, sent }, job),
      )
    } catch (thrown) {
      return this.#recover(thrown, rows, onSaved, importing)
    }

    this.#hasSkippedTakenIds = false
    countGuestRows(this.#write.session, sent.rows)
    for (const hook of transaction.afterCommit) this.#write.transaction.afterCommit.push(hook)
    outcomes.forEach(({ change }, index) => onSaved(rows[index]!, change, isDirty(change)))
  }

  /** Whether several rows, with their child rows, are more than one write may hold. */
  #exceedsRowLimit(rows: readonly ImportRow[]): boolean {
    const hasChildTables = [...this.#table.relations.values()].some(({ owned }) => owned)
    if (!hasChildTables || rows.length < 2) return false
    const records = rows.map(({ data }) => data)
    return countWithChildren(records) > this.#write.session.limits.writeRows
  }

  #toJob(rows: readonly ImportRow[]): Job {
    const table = this.#table
    const requests = rows.map(({ data }, index) => ({
      data,
      upsert: true,
      path: String(index),
      args: [{ data }],
    }))
    return { table, operation: 'save', requests, action: findAction(table.doctype, 'save') }
  }

  async #saveInHalves<Row extends ImportRow>(
    rows: readonly Row[],
    onSaved: OnSaved<Row>,
    importing: ImportMode,
  ): Promise<void> {
    const middle = Math.floor(rows.length / 2)
    await this.save(rows.slice(0, middle), onSaved, importing)
    await this.save(rows.slice(middle), onSaved, importing)
  }

  /** Saves what it can of a set that was refused. An error that is no refusal is thrown again. */
  async #recover<Row extends ImportRow>(
    thrown: unknown,
    rows: readonly Row[],
    onSaved: OnSaved<Row>,
    importing: ImportMode,
  ): Promise<void> {
    const { db, session } = this.#write
    // A sequence gave an id that is in use. It is moved on, and the set gets one more try.
    const takenId = findTakenId(thrown)
    if (takenId && !this.#hasSkippedTakenIds) {
      this.#hasSkippedTakenIds = true
      await skipTakenIds(db, takenId)
      return this.save(rows, onSaved, importing)
    }

    const error = discloseError(explainDatabaseError(thrown, session), session)
    if (!(error instanceof StonecropError) || error.code === 'INTERNAL') throw error
    const refused = this.#reportRefusedRows(error, rows)
    const others = rows.filter((row) => !refused.has(row))
    if (refused.size > 1 || others.length < 2) return this.save(others, onSaved, importing)
    // The database names only the first row that it refuses. If there are many such rows, halving
    // the set finds them sooner than taking them out one by one.
    return this.#saveInHalves(others, onSaved, importing)
  }

  /** Returns the rows that the error is about. For a set of several, it may name none. */
  #reportRefusedRows(error: StonecropError, rows: readonly ImportRow[]): Set<ImportRow> {
    const onlyRow = rows.length === 1 ? rows[0] : undefined
    const refused = new Set<ImportRow>()
    for (const [path, text] of Object.entries(error.fieldErrors ?? {})) {
      const match = required(ERROR_PATH.exec(path), 'The pattern matches any path')
      const [, rowIndex, fieldname, rest = ''] = match
      const row = onlyRow ?? rows[Number(rowIndex)]
      if (!row) continue
      const isInChildRow = /^\d/.test(rest)
      this.#report.add({
        line: row.line,
        column: fieldname ? this.#headerOf(fieldname) : undefined,
        message: isInChildRow ? `Row ${Number.parseInt(rest) + 1}: ${text}` : text,
      })
      refused.add(row)
    }
    if (onlyRow && refused.size === 0) {
      this.#report.add({ line: onlyRow.line, message: error.message })
      refused.add(onlyRow)
    }
    return refused
  }
}
