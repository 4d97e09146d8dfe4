import { fieldTypeOf } from '../../schema/field-types/index.ts'
import type { JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Column, Table } from '../database/tables.ts'
import type { Change } from '../write/changes/change.ts'
import type { ColumnMatcher } from './columns.ts'
import { LinkResolver, type PostponedLinks } from './link-resolver.ts'
import { MAX_PREVIEW_ROWS, toPreviewRecord } from './preview.ts'
import type { Report } from './report.ts'
import { countGuestRows, RowWriter, type ImportWrite } from './row-writer.ts'
import { rowIdOf, type ImportRow, type RowReader } from './rows.ts'
import { SeenKeys, type Repeat } from './seen-keys.ts'

const FOLLOW_UP_BATCH_ROWS = 1000

type Outcome = 'created' | 'updated' | 'unchanged'

/** A second save of a record, which holds only its key and the links that were postponed. */
interface FollowUp extends ImportRow {
  /** How the first save was counted. */
  outcome: Outcome
}

export interface ImportParts {
  write: ImportWrite
  table: Table
  headers: readonly string[]
  matcher: ColumnMatcher
  reader: RowReader
  report: Report
  onProgress: (rows: number) => void
}

/** Whether a key column takes its values from a naming series or a sequence. */
function isNumbered({ field }: Column): boolean {
  const hasSequence = field.generated && fieldTypeOf(field).generatedKey === 'sequence'
  return Boolean(field.series ?? hasSequence)
}

function outcomeOf(change: Change, hasChanged: boolean): Outcome {
  if (change.operation === 'create') return 'created'
  return hasChanged ? 'updated' : 'unchanged'
}

function keyValuesOf(table: Table, record: JsonObject): JsonObject {
  return Object.fromEntries(
    table.key.map(({ field }) => [field.fieldname, record[field.fieldname]]),
  )
}

/** Imports one file into a table, inside a transaction that is already open. */
export class ImportRun {
  readonly #parts: ImportParts
  readonly #links: LinkResolver
  readonly #writer: RowWriter
  readonly #seenKeys: SeenKeys
  readonly #hasNumberedKey: boolean
  readonly #followUps: FollowUp[] = []
  #rowsDone = 0

  constructor(parts: ImportParts) {
    const { write, table, matcher, report } = parts
    const headerOf = (name: string): string => this.#headerOf(name)
    this.#parts = parts
    this.#links = new LinkResolver({ write, table, matcher, report, headerOf })
    this.#writer = new RowWriter(write, table, report, headerOf)
    this.#seenKeys = new SeenKeys(write.db)
    this.#hasNumberedKey = table.key.some(isNumbered)
  }

  async run(): Promise<void> {
    const { reader } = this.#parts
    let needsSecondPass = false
    for await (const rows of reader.read()) {
      const readyRows = rows.filter((row) => !this.#mustWait(row))
      if (readyRows.length < rows.length) needsSecondPass = true
      await this.#importBatch(readyRows)
    }
    if (needsSecondPass) {
      for await (const rows of reader.read()) {
        await this.#importBatch(rows.filter((row) => this.#mustWait(row)))
      }
    }
    await this.#saveFollowUps()
    for (const repeat of await this.#seenKeys.findRepeats()) this.#reportRepeat(repeat)
  }

  /**
   * In a file with a column for a numbered key, a row that leaves it empty waits for all the rows
   * that fill it. Otherwise it could be given a number that a later row brings.
   */
  #mustWait(row: ImportRow): boolean {
    if (!this.#hasNumberedKey) return false
    const { table, matcher } = this.#parts
    const hasKeyColumn = matcher.targets.some((target) => target?.column === table.key[0])
    return hasKeyColumn && rowIdOf(table, row) === undefined
  }

  /** What a problem calls a field: its header in the file, or else its label. */
  #headerOf(name: string): string {
    const { headers, matcher, table } = this.#parts
    const columnIndex = matcher.targets.findIndex((target) => target?.name === name)
    return headers[columnIndex] ?? table.columns.get(name)?.field.label ?? name
  }

  async #importBatch(rows: ImportRow[]): Promise<void> {
    const { write, table, report, onProgress } = this.#parts
    const { result } = report
    countGuestRows(write.session, rows.length)

    // Resolving replaces titles with keys, and the preview shows both.
    const previewed = rows
      .slice(0, MAX_PREVIEW_ROWS - result.preview.length)
      .map((row) => ({ row, input: { ...row.data } }))
    const postponed: PostponedLinks = new Map()
    await this.#links.resolve(rows, postponed)
    for (const { row, input } of previewed) {
      result.preview.push(toPreviewRecord(table, this.#links.relations(), input, row.data))
    }

    const distinctRows = await this.#dropRepeats(rows)
    await this.#writer.save(distinctRows, (row, change, hasChanged) => {
      const outcome = outcomeOf(change, hasChanged)
      result[outcome]++
      const links = postponed.get(row)
      if (!links) return
      const data = { ...keyValuesOf(table, change.record), ...links }
      this.#followUps.push({ line: row.line, outcome, data })
    })

    this.#rowsDone += rows.length
    onProgress(this.#rowsDone)
  }

  /**
   * Reports and leaves out the rows that repeat a key of their own batch. The keys are kept, so
   * that repeats between batches can be found at the end.
   */
  async #dropRepeats(rows: readonly ImportRow[]): Promise<ImportRow[]> {
    const lineById = new Map<string, number>()
    const distinctRows: ImportRow[] = []
    for (const row of rows) {
      const id = rowIdOf(this.#parts.table, row)
      if (id !== undefined) {
        const firstLine = lineById.get(id)
        if (firstLine !== undefined) {
          this.#reportRepeat({ line: row.line, firstLine, id })
          continue
        }
        lineById.set(id, row.line)
      }
      distinctRows.push(row)
    }
    await this.#seenKeys.add([...lineById])
    return distinctRows
  }

  #reportRepeat({ line, firstLine, id }: Repeat): void {
    const { table, report } = this.#parts
    report.add({
      line,
      column: this.#headerOf(table.key[0]!.field.fieldname),
      message: `${table.doctype.label} ${show(id)} is on line ${firstLine} too. Keep one of them.`,
    })
  }

  /** Sets the links that were postponed, now that every row of the file has been saved. */
  async #saveFollowUps(): Promise<void> {
    const { write, report } = this.#parts
    const { result } = report
    for (let start = 0; start < this.#followUps.length; start += FOLLOW_UP_BATCH_ROWS) {
      const rows = this.#followUps.slice(start, start + FOLLOW_UP_BATCH_ROWS)
      await this.#links.resolve(rows)

      const created = rows.filter(({ outcome }) => outcome === 'created')
      await this.#writer.save(created, () => {}, { ...write.importing, completes: true })

      const existing = rows.filter(({ outcome }) => outcome !== 'created')
      await this.#writer.save(existing, (row, _change, hasChanged) => {
        if (!hasChanged || row.outcome !== 'unchanged') return
        result.unchanged--
        result.updated++
      })
    }
  }
}
