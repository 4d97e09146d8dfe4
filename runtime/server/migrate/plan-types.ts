import type { Doctype, Field } from '../../schema/model/types.ts'
import type { LiveColumn, LiveTable } from '../database/catalogue.ts'
import type { LedgerColumn, LedgerTable } from '../database/ledger.ts'
import type { Database, TableName } from '../database/sql.ts'

/** Steps run in this order, across all tables, so that tables can refer to each other in any way. */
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
  'shape',
  'fill',
  'copy',
  'compute',
  'require',
  'addObjects',
  'addForeignKeys',
] as const

export interface Step {
  phase: (typeof PHASES)[number]
  /** SQL, or for a step with `run` a comment that describes it. */
  sql: string
  /** The file that calls for it. */
  file?: string
  run?: (db: Database) => Promise<void>
}

/** A check of the stored rows, made before anything changes. */
export interface Guard {
  /** Guards of conversions run first, since the others read converted values. */
  isConversion?: boolean
  /** Says why the migration is refused, if it is. */
  check: (db: Database) => Promise<string | undefined>
}

export interface Plan {
  steps: Step[]
  guards: Guard[]
  refusals: string[]
  warnings: string[]
  /** The existing tables that steps change, by their present names. */
  lockedTables: Set<string>
  /** The ledger as it will be, or undefined if it stays as it is. */
  ledger?: LedgerTable[]
}

/** A field and the column that it will have, with the column that holds its values now. */
export interface ColumnPair {
  field: Field
  name: string
  live?: LiveColumn
  recorded?: LedgerColumn
  /** The link whose backlink it is. */
  owner?: string
  from: string[]
}

/** A column that no field uses any more. */
export interface SpareColumn {
  live: LiveColumn
  recorded: LedgerColumn
  /** Its name from now on, which changes if a field needs the old one. */
  name: string
  isDropped: boolean
  /** The column that takes its place, and gets its values where it has none. */
  successor?: ColumnPair
}

/** A doctype whose table we manage, with the table that holds its rows now. */
export interface TablePair extends TableName {
  doctype: Doctype
  live?: LiveTable
  recorded?: LedgerTable
  from: string[]
  columns: ColumnPair[]
  spares: SpareColumn[]
}
