import type { JsonObject } from './json.ts'
import type { DecimalMark } from './spelling/numbers.ts'

export const FILE_FORMATS = ['csv', 'xlsx', 'json'] as const
export type FileFormat = (typeof FILE_FORMATS)[number]

/** Each setting about the file is found by itself where the file allows. */
export interface ImportOptions {
  /** Does everything, and then takes it back. */
  dryRun?: boolean
  /** The field of a column, by its header. An empty name leaves the column out. */
  columns?: Record<string, string>
  /** Also leaves out a column whose header is close to a field's name, and cells that have no header. */
  skipUnknown?: boolean
  decimal?: DecimalMark
  dateOrder?: 'dmy' | 'mdy'
  /** Of times that name no zone. Default: UTC. */
  timeZone?: string
  encoding?: string
  separator?: string
  sheet?: string
}

export interface ImportProblem {
  /** In a sheet, the row. Absent for a fault of the whole file. */
  line?: number
  /** The header. */
  column?: string
  message: string
  /** The setting that would settle it. */
  option?: keyof ImportOptions
}

export interface ImportResult {
  /** With any problem, nothing was written. */
  success: boolean
  created: number
  updated: number
  unchanged: number
  problems: ImportProblem[]
  /** What was found out about the file, and what was assumed. */
  notes: string[]
  /** The file's columns. One that is left out has no `fieldname`. */
  columns: { header: string; fieldname?: string }[]
  /** Of a workbook. The one that was read is the first. */
  sheets?: string[]
  /** The first rows, as they were read. */
  preview: JsonObject[]
}

/** One line of the answer to an import. */
export type ImportEvent = { rows: number } | { result: ImportResult }
