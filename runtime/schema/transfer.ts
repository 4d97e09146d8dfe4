import type { JsonObject } from './json.ts'
import type { DecimalMark } from './spelling/numbers.ts'

export const FILE_FORMATS = ['csv', 'xlsx', 'json'] as const
export type FileFormat = (typeof FILE_FORMATS)[number]

/** The settings of an import. Those that describe the file are detected where that is possible. */
export interface ImportOptions {
  /** Runs the whole import, and then rolls it back. */
  dryRun?: boolean
  /** The field of a column, by its header. An empty name leaves the column out. */
  columns?: Record<string, string>
  /**
   * Also leaves out a column whose header is close to a field's name, and cells that have no
   * header.
   */
  skipUnknown?: boolean
  decimal?: DecimalMark
  dateOrder?: 'dmy' | 'mdy'
  /** The time zone of times that name none. Default: UTC. */
  timeZone?: string
  encoding?: string
  separator?: string
  sheet?: string
}

export interface ImportProblem {
  /** The line of the file, or the row of a sheet. It is absent for a fault of the whole file. */
  line?: number
  /** The header of the column. */
  column?: string
  message: string
  /** The setting that would solve the problem. */
  option?: keyof ImportOptions
}

export interface ImportResult {
  /** False if there is any problem, in which case nothing was written. */
  success: boolean
  created: number
  updated: number
  unchanged: number
  problems: ImportProblem[]
  /** What was found out about the file, and what was assumed. */
  notes: string[]
  /** The file's columns. One that is left out has no `fieldname`. */
  columns: { header: string; fieldname?: string }[]
  /** The sheets of a workbook, starting with the one that was read. */
  sheets?: string[]
  /** The first rows, as they were read. */
  preview: JsonObject[]
}

/** One line of the answer to an import. */
export type ImportEvent = { rows: number } | { result: ImportResult }
