/**
 * The planner compares three accounts of each table: what its doctype asks for, what the database
 * holds now (`live`), and what the ledger says that we last made of it (`recorded`).
 */
import type { Doctype, Field } from '../../schema/model/types.ts'
import type { LiveColumn, LiveTable } from '../database/catalogue.ts'
import type { LedgerColumn, LedgerTable } from '../database/ledger.ts'
import type { Database, TableName } from '../database/sql.ts'

/**
 * Steps run in this order across all tables, so that tables can refer to each other in any way.
 * To park a table or a column is to give it a temporary name, which frees its own for another.
 */
export const PHASES = [
  'prepare',
  'dropForeignKeys',
  'dropObjects',
  'dropTables',
  'parkTables',
  'renameTables',
  'dropColumns',
  'parkColumns',
  'renameColumns',
  'defineColumns',
  'fill',
  'copy',
  'compute',
  'setNotNull',
  'addObjects',
  'addForeignKeys',
] as const

export type Phase = (typeof PHASES)[number]

export interface Step {
  phase: Phase
  /** The statement to run. For a step with `run`, it is an SQL comment that describes the work. */
  sql: string
  /** The doctype file that calls for the step. */
  file?: string
  run?: (db: Database) => Promise<void>
}

/** A check of the stored rows, made before anything changes. */
export interface Guard {
  /** Guards of conversions run first, since the others read converted values. */
  isConversion?: boolean
  /** Returns the reason to refuse the migration, or undefined if the rows pass. */
  check: (db: Database) => Promise<string | undefined>
}

export interface Plan {
  steps: Step[]
  guards: Guard[]
  /** Reasons to refuse the migration that were found while planning it. */
  refusals: string[]
  warnings: string[]
  /** The existing tables that the steps change, by their present, quoted names. */
  lockedTables: Set<string>
  /** The ledger as it will be, or undefined if it stays as it is. */
  ledger?: LedgerTable[]
}

/** A field, paired with the column that holds its values now. */
export interface ColumnPair {
  field: Field
  /** The name that the column will have. */
  name: string
  /** Absent if the column has to be added. */
  live?: LiveColumn
  /** Absent if the column is new, or if we are taking it over. */
  recorded?: LedgerColumn
  /** For a backlink, the link that it serves. See `LedgerColumn.owner`. */
  owner?: string
  /** The field's `renamedFrom` names, with those that earlier migrations acted on. */
  formerNames: string[]
}

/** One of our columns that no field uses any more. It keeps its values unless it is dropped. */
export interface OrphanedColumn {
  live: LiveColumn
  recorded: LedgerColumn
  /** Its name from now on, which changes if a field needs the old one. */
  name: string
  isDropped: boolean
  /** The column that its field uses now. Wherever that is empty, it gets this column's value. */
  successor?: ColumnPair
}

/** A doctype whose table we manage, under its future name, with the table that has its rows now. */
export interface TablePair extends TableName {
  doctype: Doctype
  /** Absent if the table has to be created. */
  live?: LiveTable
  /** Absent if the table is new, or if we are taking it over. */
  recorded?: LedgerTable
  /** The lookup keys of its `renamedFrom` names, with those that earlier migrations acted on. */
  formerNames: string[]
  columns: ColumnPair[]
  orphanedColumns: OrphanedColumn[]
}
