import { required } from '../../schema/assert.ts'
import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { ImportOptions } from '../../schema/transfer.ts'
import { show } from '../../schema/wording.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordId, recordIdOf } from '../database/values.ts'
import { Ambiguity } from './cells/inferred-format.ts'
import { CellReader, isScalar, parseJsonCell } from './cells/reader.ts'
import type { ColumnMatcher, Target } from './columns.ts'
import type { Report } from './report.ts'
import { FileFault, type Cell, type Source, type SourceRow } from './source.ts'

/** A row of the file, as values by field. */
export interface ImportRow {
  line: number
  data: JsonObject
}

/**
 * The key of the record that a row names, spelt the same way however the file spells it. It is
 * undefined if the row lacks any part of the key.
 */
export function rowIdOf(table: Table, { data }: ImportRow): string | undefined {
  if (table.doctype.singleton) return table.slug
  const hasWholeKey = table.key.every(({ field }) => {
    const value = data[field.fieldname]
    return !isEmpty(value) && isScalar(value)
  })
  if (!hasWholeKey) return undefined
  const id = recordIdOf(table, data)
  return parseRecordId(table, id)?.join(' / ') ?? id
}

/** Reads a file's rows as records, and infers how the file spells numbers and dates. */
export class RowReader {
  readonly cells: CellReader
  readonly #source: Source
  readonly #matcher: ColumnMatcher
  readonly #report: Report

  constructor(source: Source, matcher: ColumnMatcher, options: ImportOptions, report: Report) {
    this.cells = new CellReader(options, source.hasDecimalPoint)
    this.#source = source
    this.#matcher = matcher
    this.#report = report
  }

  /**
   * Reads the file from its start. It ends early if there is a problem with a header, since the
   * rows would only repeat that problem many times.
   */
  async *read(): AsyncGenerator<ImportRow[]> {
    for await (const batch of this.#source.read()) {
      if (!this.#matchHeaders()) return
      const rows: ImportRow[] = []
      for (const sourceRow of batch) {
        const row = this.#tryReadRow(sourceRow) ?? (await this.#readAmbiguousRow(sourceRow))
        rows.push(row)
      }
      yield rows
    }
  }

  /** Reports the problems of any new headers, and returns whether there were none. */
  #matchHeaders(): boolean {
    const { headers } = this.#source
    const problems = this.#matcher.extend(headers)
    const matchesNothing = headers.length > 0 && !this.#matcher.targets.some(Boolean)
    if (problems.length === 0 && matchesNothing) {
      problems.push({ message: 'No column matches a field.', option: 'columns' })
    }
    for (const problem of problems) this.#report.add(problem)
    return problems.length === 0
  }

  #readCell({ column, rows }: Target, cell: Exclude<Cell, undefined>): unknown {
    if (cell === null) return rows?.many ? [] : null
    if (column) return this.cells.read(column.field, cell)
    return typeof cell === 'string' ? parseJsonCell(cell) : cell.value
  }

  /** Returns undefined if a value is ambiguous, and the rest of the file may still settle it. */
  #tryReadRow({ line, cells }: SourceRow): ImportRow | undefined {
    const data: JsonObject = {}
    for (const [index, cell] of cells.entries()) {
      if (cell === undefined) continue
      const target = this.#matcher.targets[index]
      if (!target) {
        this.#checkUnmatchedCell(cell, line, index)
        continue
      }
      try {
        data[target.name] = this.#readCell(target, cell)
      } catch (error) {
        const column = this.#source.headers[index]
        if (error instanceof InvalidValue) {
          this.#report.add({ line, column, message: `${target.label} ${error.message}.` })
          continue
        }
        if (!(error instanceof Ambiguity)) throw error
        const format = error.option === 'decimal' ? this.cells.decimal : this.cells.dateOrder
        if (!format.isSurveyed) return undefined
        throw new FileFault(error.message, { line, column, option: error.option })
      }
    }
    return { line, data }
  }

  /** A value under no header usually means that the cells of its row have shifted. */
  #checkUnmatchedCell(cell: Cell, line: number, index: number): void {
    if (!cell || this.#source.headers[index] || this.#report.options.skipUnknown) return
    const value = typeof cell === 'string' ? cell : cell.value
    const message =
      `Column ${index + 1} has no header, but holds ${show(value)}. ` +
      'Does a value with the separator in it lack its quotes?'
    this.#report.add({ line, column: undefined, message })
  }

  /** Searches the file, no further than it must, for values that show how the row is to be read. */
  async #readAmbiguousRow(sourceRow: SourceRow): Promise<ImportRow> {
    for await (const batch of this.#source.read()) {
      for (const { cells } of batch) {
        cells.forEach((cell, index) => this.#learnFrom(this.#matcher.targets[index], cell))
      }
      const row = this.#tryReadRow(sourceRow)
      if (row) return row
    }
    this.cells.decimal.isSurveyed = true
    this.cells.dateOrder.isSurveyed = true
    return required(this.#tryReadRow(sourceRow), 'After a survey, an ambiguous value throws')
  }

  /** Reads a cell only for what it shows of the file's formats. Its problems are reported later. */
  #learnFrom(target: Target | undefined, cell: Cell): void {
    if (!target?.column || !cell) return
    try {
      this.#readCell(target, cell)
    } catch (error) {
      if (!(error instanceof Ambiguity || error instanceof InvalidValue)) throw error
    }
  }
}
