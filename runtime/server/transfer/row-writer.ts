import { StonecropError } from '../../schema/errors.ts'
import { isObject } from '../../schema/json.ts'
import { findAction } from '../../schema/machine.ts'
import type { Session } from '../access/session.ts'
import type { Table } from '../database/tables.ts'
import { enforceLimit } from '../limits.ts'
import { isDirty, type Change, type RowRequest } from '../write/changes/change.ts'
import type { Outcome, Write } from '../write/changes/context.ts'
import { discloseError } from '../write/changes/disclosure.ts'
import { runPipeline } from '../write/pipeline.ts'
import { explainDatabaseError } from '../write/store/database-errors.ts'
import { findTakenId, skipTakenIds } from '../write/store/sequences.ts'
import type { Report } from './report.ts'
import type { ImportRow } from './rows.ts'

/** A record with its child rows. */
const weightOf = (value: unknown): number =>
  Array.isArray(value)
    ? value.reduce(
        (sum, item) =>
          sum +
          (isObject(item) ? 1 + weightOf(Object.values(item).filter(Array.isArray).flat()) : 0),
        0,
      )
    : 0

/** A user's import is bound by the size of its file. A Guest's is bound as any other request of theirs is. */
export function countGuestRows(session: Session, rows: number): void {
  if (session.user.id !== null) return
  session.rowsSent += rows
  enforceLimit(
    session.limits,
    'writeRows',
    session.rowsSent,
    "The number of rows in a Guest's import",
  )
}

/** Sends rows through the write pipeline in sets. When a set is refused, it finds the rows at fault and goes on with the others. */
export class RowWriter {
  readonly #write: Omit<Write, 'findings' | 'sent' | 'runPipeline'>
  readonly #table: Table
  readonly #report: Report
  readonly #headerOf: (fieldname: string) => string
  #hasSkippedTakenIds = false

  constructor(
    write: Omit<Write, 'findings' | 'sent' | 'runPipeline'>,
    table: Table,
    report: Report,
    headerOf: (fieldname: string) => string,
  ) {
    this.#write = write
    this.#table = table
    this.#report = report
    this.#headerOf = headerOf
  }

  /** Tells `onSaved` of each row that is written, and whether that changed anything. */
  async save(
    rows: readonly ImportRow[],
    onSaved: (row: ImportRow, change: Change, hasChanged: boolean) => void,
    importing = this.#write.importing,
  ): Promise<void> {
    if (rows.length === 0) return
    const inHalves = async (part: readonly ImportRow[]): Promise<void> => {
      for (const half of [part.slice(0, part.length >> 1), part.slice(part.length >> 1)])
        await this.save(half, onSaved, importing)
    }
    const hasChildren = [...this.#table.relations.values()].some(({ owned }) => owned)
    if (
      hasChildren &&
      rows.length > 1 &&
      weightOf(rows.map((row) => row.data)) > this.#write.session.limits.writeRows
    )
      return inHalves(rows)

    const requests = rows.map(({ data }, index): RowRequest & { args: unknown } => ({
      data,
      upsert: true,
      path: String(index),
      args: [{ data }],
    }))
    const transaction = { ...this.#write.transaction, afterCommit: [] }
    const { session } = this.#write
    const sent = { rows: 0 }
    let outcomes: Outcome[]
    try {
      outcomes = await this.#write.db.withTransaction((db) =>
        runPipeline(
          { ...this.#write, db, transaction, importing, sent },
          {
            table: this.#table,
            operation: 'save',
            requests,
            action: findAction(this.#table.doctype, 'save'),
          },
        ),
      )
    } catch (thrown) {
      const takenId = findTakenId(thrown)
      if (takenId && !this.#hasSkippedTakenIds) {
        this.#hasSkippedTakenIds = true
        await skipTakenIds(this.#write.db, takenId)
        return this.save(rows, onSaved, importing)
      }
      const error = discloseError(explainDatabaseError(thrown, session), session)
      if (!(error instanceof StonecropError) || error.code === 'INTERNAL') throw error
      const blamed = this.#blame(error, rows)
      const others = rows.filter((row) => !blamed.has(row))
      // The database names only the first row that it refuses, so many of those are found sooner in halves.
      return blamed.size > 1 || others.length < 2
        ? this.save(others, onSaved, importing)
        : inHalves(others)
    }
    this.#hasSkippedTakenIds = false
    countGuestRows(session, sent.rows)
    for (const hook of transaction.afterCommit) this.#write.transaction.afterCommit.push(hook)
    outcomes.forEach(({ change }, index) => onSaved(rows[index]!, change, isDirty(change)))
  }

  #blame({ fieldErrors, message }: StonecropError, rows: readonly ImportRow[]): Set<ImportRow> {
    const blamed = new Set<ImportRow>()
    for (const [path, text] of Object.entries(fieldErrors ?? {})) {
      const [, index, name, below] = /^(?:(\d+)(?:\.|$))?([^.]*)\.?(.*)$/s.exec(path)!
      const row = rows[rows.length === 1 ? 0 : Number(index)]
      if (row)
        this.#report.add({
          line: row.line,
          column: name ? this.#headerOf(name) : undefined,
          message: /^\d/.test(below!) ? `Row ${Number.parseInt(below!) + 1}: ${text}` : text,
        })
      if (row) blamed.add(row)
    }
    if (blamed.size > 0 || rows.length > 1) return blamed
    this.#report.add({ line: rows[0]!.line, message })
    return new Set(rows)
  }
}
