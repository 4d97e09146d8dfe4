import { InvalidValue } from '../../schema/field-types/field-type.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { ImportOptions } from '../../schema/transfer.ts'
import { show } from '../../schema/wording.ts'
import { Ambiguity } from './cells/inferred-format.ts'
import { CellReader, parseJsonCell } from './cells/reader.ts'
import type { ColumnMatcher, Target } from './columns.ts'
import type { Report } from './report.ts'
import { FileFault, type Cell, type Source, type SourceRow } from './source.ts'

/** A row of the file, as values by field. */
export interface ImportRow {
  line: number
  data: JsonObject
}

/** Reads a file's rows as records, and settles how it writes numbers and dates. */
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

  /** Ends early if a header matches no field, since the rows would then only say the same many times over. */
  async *read(): AsyncGenerator<ImportRow[]> {
    for await (const batch of this.#source.read()) {
      if (!this.#matchHeaders()) return
      const rows: ImportRow[] = []
      for (const row of batch) rows.push(this.#tryRow(row) ?? (await this.#settle(row)))
      yield rows
    }
  }

  #matchHeaders(): boolean {
    const problems = this.#matcher.extend(this.#source.headers)
    if (
      problems.length === 0 &&
      this.#source.headers.length > 0 &&
      !this.#matcher.targets.some(Boolean)
    )
      problems.push({ message: 'No column matches a field.', option: 'columns' })
    problems.forEach((problem) => this.#report.add(problem))
    return problems.length === 0
  }

  #valueOf({ column }: Target, cell: NonNullable<Cell>): unknown {
    return column
      ? this.cells.read(column.field, cell)
      : typeof cell === 'string'
        ? parseJsonCell(cell)
        : cell.value
  }

  /** Undefined if a value is ambiguous, and the rest of the file may yet tell. */
  #tryRow({ line, cells }: SourceRow): ImportRow | undefined {
    const { headers } = this.#source
    const row: ImportRow = { line, data: {} }
    const refuse = (column: string | undefined, message: string): void =>
      this.#report.add({ line, column, message })
    for (const [place, cell] of cells.entries()) {
      const target = this.#matcher.targets[place]
      try {
        if (target && cell !== undefined)
          row.data[target.name] =
            cell === null ? (target.rows?.many ? [] : null) : this.#valueOf(target, cell)
        else if (cell && !headers[place] && !this.#report.options.skipUnknown)
          refuse(
            undefined,
            `Column ${place + 1} has no header, but holds ${show(typeof cell === 'string' ? cell : cell.value)}. Does a value with the separator in it lack its quotes?`,
          )
      } catch (error) {
        if (error instanceof InvalidValue)
          refuse(headers[place], `${target!.label} ${error.message}.`)
        else if (!(error instanceof Ambiguity)) throw error
        else if (this.cells[error.option as 'decimal'].isSurveyed)
          throw new FileFault(error.message, { line, column: headers[place], option: error.option })
        else return undefined
      }
    }
    return row
  }

  /** Looks through the file, no further than it must, for values that show its habits. */
  async #settle(row: SourceRow): Promise<ImportRow> {
    const habits = [this.cells.decimal, this.cells.dateOrder]
    for await (const batch of this.#source.read()) {
      for (const { cells } of batch)
        cells.forEach((cell, place) => this.#learnFrom(this.#matcher.targets[place], cell))
      const settled = this.#tryRow(row)
      if (settled) return settled
    }
    for (const habit of habits) habit.isSurveyed = true
    return this.#tryRow(row)!
  }

  #learnFrom(target: Target | undefined, cell: Cell): void {
    try {
      if (target?.column && cell) this.#valueOf(target, cell)
    } catch (error) {
      if (!(error instanceof Ambiguity || error instanceof InvalidValue)) throw error
    }
  }
}
