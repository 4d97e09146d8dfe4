import type { ImportOptions, ImportProblem } from '../../schema/transfer.ts'

/** A value that came with its type, from JSON or from a cell of a sheet. */
export interface TypedCell {
  value: unknown
  /** For a number in a sheet: as its format shows it, such as `00420` or `1.50`. */
  shown?: string
  /** For a number in a sheet: the moment that it stands for, with no zone, and whether its format says so. */
  moment?: () => string
  isMoment?: boolean
  /** Why it has no value. */
  fault?: string
}

/** Text is as a person wrote it. Null is an empty cell, and undefined one that the row lacks. */
export type Cell = string | TypedCell | null | undefined

export interface SourceRow {
  line: number
  /** In the order of `headers`. */
  cells: Cell[]
}

/** The rows of a file, in any format. */
export interface Source {
  /** JSON adds to them as it meets new keys. */
  headers: string[]
  /** Reads the file from its start, in batches. */
  read: () => AsyncIterable<SourceRow[]>
  notes: string[]
  sheets?: string[]
  /** The file's own kind says that `1.234` has a decimal point. */
  hasDecimalPoint: boolean
}

export interface SourceRequest {
  path: string
  options: ImportOptions
  /** How many of some headers name a field. */
  countMatches: (headers: readonly string[]) => number
}

/** A fault that ends the reading of a file. */
export class FileFault extends Error {
  readonly problem: ImportProblem

  constructor(message: string, place: Omit<ImportProblem, 'message'> = {}) {
    super(message)
    this.problem = { ...place, message }
  }
}

export const BATCH_ROWS = 2000

/** A title and some notes may stand above the header. */
export const MAX_ROWS_ABOVE_HEADER = 30

/** Of some rows, the first that names the most fields. With none that names any, the first of the widest. */
export function findHeader(
  rows: readonly string[][],
  countMatches: SourceRequest['countMatches'],
): { index: number; score: number } {
  const scores = rows.map((cells) => countMatches(cells) || cells.filter(Boolean).length / 10_000)
  const score = Math.max(0, ...scores)
  return { score, index: scores.indexOf(score) }
}
