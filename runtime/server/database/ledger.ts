import { queryRows, type Database, type TableName } from './sql.ts'

/** What we last made of a column. The catalogue cannot say which field it was for, or which of its traits are ours. */
export interface LedgerColumn {
  name: string
  field: string
  fieldtype: string
  type: string
  notNull: boolean
  default?: string
  /** Its formula, series or fetchFrom. */
  source?: string
  /** The link whose backlink it is. */
  owner?: string
  /** The `renamedFrom` names that have been acted on. */
  from: string[]
}

export interface LedgerObject {
  name: string
  /** The definition of a check or an expression index, which Postgres gives back only in its own words. */
  shape?: string
  columns?: string[]
}

/** Fields that changed their names in one migration. */
export interface LedgerRename {
  /** History that is no newer has the old names. */
  at: string
  /** Null for a field that was dropped. */
  names: [old: string, present: string | null][]
  /** It happened at some time before `at`, so history until then may have either name. */
  isUndated?: boolean
}

/** A table that we created or took over. Only these, and only what they list, are ever altered. */
export interface LedgerTable extends TableName {
  doctype: string
  from: string[]
  columns: LedgerColumn[]
  objects: LedgerObject[]
  /** Oldest first. Absent in an entry that was written before they were noted. */
  renames?: LedgerRename[]
}

export async function readLedger(db: Database, format: number): Promise<LedgerTable[]> {
  const rows =
    format > 0
      ? await queryRows<{ entry: LedgerTable }>(
          db,
          'select entry from stonecrop.managed_table order by table_schema, table_name',
        )
      : []
  return rows.map((row) => row.entry)
}

export async function writeLedger(db: Database, entries: readonly LedgerTable[]): Promise<void> {
  await queryRows(db, 'delete from stonecrop.managed_table')
  await queryRows(
    db,
    `insert into stonecrop.managed_table
    select entry ->> 'schema', entry ->> 'name', entry from jsonb_array_elements($1::jsonb) entry`,
    [JSON.stringify(entries)],
  )
}

export async function logMigration(
  db: Database,
  statements: readonly string[],
  warnings: readonly string[],
): Promise<void> {
  await queryRows(
    db,
    'insert into stonecrop.migration_log (statements, warnings) values ($1, $2)',
    [statements, warnings],
  )
}
