import type { ImportOptions, ImportProblem } from '../../schema/transfer.ts'

/** A value that came with its type, from JSON or from a cell of a sheet. */
export interface TypedCell {
  value: unknown
  /** For a number in a sheet, the text that its format shows, such as `00420` or `1.50`. */
  shown?: string
  /** For a number in a sheet, the date and time that it would stand for, with no zone. */
  moment?: () => string
  /** Whether the number is formatted as a date or a time. */
  isMoment?: boolean
  /** Why the cell has no value, worded to follow the label of its field. */
  fault?: string
}

/** A string is text as a person typed it, null an empty cell, and undefined one the row lacks. */
export type Cell = string | TypedCell | null | undefined

export interface SourceRow {
  line: number
  /** In the order of `headers`. */
  cells: Cell[]
}

/** The rows of a file, in any format. */
export interface Source {
  /** The reader of JSON adds headers as it meets new keys. */
  headers: string[]
  /** Reads the file from its start, in batches. */
  read: () => AsyncIterable<SourceRow[]>
  notes: string[]
  sheets?: string[]
  /** Whether the format of the file implies that the dot in `1.234` is a decimal point. */
  hasDecimalPoint: boolean
}

export interface SourceRequest {
  path: string
  options: ImportOptions
  /** Counts the fields that a row would name if it were the header. */
  countMatches: (headers: readonly string[]) => number
}

/** A fault that ends the reading of a file. */
export class FileFault extends Error {
  readonly problem: ImportProblem

  constructor(message: string, location: Omit<ImportProblem, 'message'> = {}) {
    super(message)
    this.problem = { ...location, message }
  }
}

export const BATCH_ROWS = 2000

/** A title and some notes may stand above the header. */
export const MAX_ROWS_ABOVE_HEADER = 30

/** In the score of a header, a cell that is merely filled counts for far less than a match. */
const FILLED_CELLS_PER_MATCH = 10_000

/**
 * Picks the header among the first rows of a file. It is the first row that names the most fields,
 * or, if no row names any, the first with the most filled cells.
 */
export function findHeader(
  rows: readonly string[][],
  countMatches: SourceRequest['countMatches'],
): { index: number; score: number } {
  const scores = rows.map((cells) => {
    const matchCount = countMatches(cells)
    if (matchCount > 0) return matchCount
    return cells.filter(Boolean).length / FILLED_CELLS_PER_MATCH
  })
  const score = Math.max(0, ...scores)
  return { score, index: scores.indexOf(score) }
}

/** The first of the candidates with the highest score. There must be at least one. */
export function bestOf<Candidate extends { score: number }>(
  candidates: readonly Candidate[],
): Candidate {
  return candidates.reduce((best, candidate) => (candidate.score > best.score ? candidate : best))
}
