/**
 * The ledger records what migrations have made: one JSON entry for each table that we manage.
 * The types here are its stored format, so their properties cannot be renamed.
 */
import { queryRows, type Database, type TableName } from './sql.ts'

/**
 * What we last made of a column. The catalogue cannot say which field the column was for, or
 * whether it was we who gave it its default or its `not null`.
 */
export interface LedgerColumn {
  name: string
  field: string
  fieldtype: string
  type: string
  notNull: boolean
  default?: string
  /** The formula, series or `fetchFrom` of its field. */
  source?: string
  /** For a backlink, the link that it serves, as `parent.link.n` for part n of the key. */
  owner?: string
  /** The `renamedFrom` names that have been acted on. */
  from: string[]
}

/** A constraint or an index that we created. */
export interface LedgerObject {
  name: string
  /**
   * Our definition of a check or an expression index. It is kept here because Postgres gives it
   * back only in its own words, which cannot be compared with ours.
   */
  shape?: string
  /** The columns that fill the slots of `shape`. */
  columns?: string[]
}

/** A field's name before and after a migration. The present name is null if it was dropped. */
export type NameChange = [old: string, present: string | null]

/** The fields that changed their names in one migration. */
export interface LedgerRename {
  /** History that was written up to this time has the old names. */
  at: string
  names: NameChange[]
  /**
   * The change came at some unknown time before `at`, so history until then may have either name.
   */
  isUndated?: boolean
}

/** A table that we created or took over. Only these, and only what they list, are ever altered. */
export interface LedgerTable extends TableName {
  doctype: string
  /** The lookup keys of the `renamedFrom` names that have been acted on. */
  from: string[]
  columns: LedgerColumn[]
  objects: LedgerObject[]
  /** Oldest first. Entries from releases that did not note renames lack it. */
  renames?: LedgerRename[]
}

/** @param format the format of the `stonecrop` schema, from `readFormat` */
export async function readLedger(db: Database, format: number): Promise<LedgerTable[]> {
  if (format <= 0) return []
  const rows = await queryRows<{ entry: LedgerTable }>(
    db,
    'select entry from stonecrop.managed_table order by table_schema, table_name',
  )
  return rows.map((row) => row.entry)
}

export async function writeLedger(db: Database, entries: readonly LedgerTable[]): Promise<void> {
  await queryRows(db, 'delete from stonecrop.managed_table')
  const sql = `
    insert into stonecrop.managed_table
    select entry ->> 'schema', entry ->> 'name', entry
    from jsonb_array_elements($1::jsonb) entry`
  await queryRows(db, sql, [JSON.stringify(entries)])
}

export async function logMigration(
  db: Database,
  statements: readonly string[],
  warnings: readonly string[],
): Promise<void> {
  const sql = 'insert into stonecrop.migration_log (statements, warnings) values ($1, $2)'
  await queryRows(db, sql, [statements, warnings])
}
