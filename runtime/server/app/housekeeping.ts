import { holdsFiles } from '../../schema/field-types/traits.ts'
import type { Backend } from '../access/session-state.ts'
import { readCatalogue } from '../database/catalogue.ts'
import { FORMAT_VERSION } from '../database/bookkeeping.ts'
import { readLedger } from '../database/ledger.ts'
import { queryRows, quoteName, quoteTable, type Database } from '../database/sql.ts'
import { removeParts } from '../files/store.ts'
import { log } from '../log.ts'
import { fileColumnsOf, fileIdsSql, type StoredFile } from '../read/attachments.ts'

const FIRST_RUN_MS = 60_000
const BETWEEN_RUNS_MS = 6 * 3_600_000
const UNUSED_FILE_LIFE = '1 day'
const REQUEST_ID_LIFE = '7 days'
/** After so many, the storage is taken to be out of order. */
const MAX_FAILED_REMOVALS = 20
/** "stonehkp" in ASCII. */
const ADVISORY_LOCK = '8319396935477455728'

const DELETE_EXPIRED_ROWS = `
  delete from stonecrop.request_result where at < now() - interval '${REQUEST_ID_LIFE}';
  delete from stonecrop.sign_in_attempt where since < now() - interval '1 day';
  delete from stonecrop.auth_session where "expiresAt" < now()`

interface FileColumn {
  /** The quoted name. */
  table: string
  name: string
  isArray: boolean
}

/**
 * The ledger has those of removed fields too, which keep their values, and so their files, until
 * they are dropped.
 */
async function findManagedFileColumns(db: Database): Promise<FileColumn[]> {
  const ledger = await readLedger(db, FORMAT_VERSION)
  const catalogue = await readCatalogue(db, ledger)
  return ledger.flatMap((entry) => {
    const fileColumns = entry.columns.filter(({ fieldtype }) => holdsFiles({ fieldtype }))
    const names = new Set(fileColumns.map(({ name }) => name))
    const liveColumns = catalogue.find(entry)?.columns ?? []
    return liveColumns
      .filter(({ name }) => names.has(name))
      .map(({ name, isArray }) => ({ table: quoteTable(entry), name, isArray }))
  })
}

function idsInColumnSql({ table, name, isArray }: FileColumn): string {
  const column = `t.${quoteName(name)}`
  return `select used.id
    from ${table} t, lateral (${fileIdsSql(column, isArray)}) used (id)
    where ${column} is not null`
}

/** A query for the ids of all files that any record holds. */
async function usedFilesSql(db: Database, { tables }: Backend): Promise<string> {
  const declared = tables.all.flatMap((table) =>
    fileColumnsOf(table).map(({ name, isArray }) => ({ table: table.sql, name, isArray })),
  )
  const managed = await findManagedFileColumns(db)
  const queries = new Set([...declared, ...managed].map(idsInColumnSql))
  // The first keeps the union valid where no column holds files.
  return ['select null::text', ...queries].join(' union ')
}

/** A row goes only after its parts, since nothing else says that they exist. */
async function removeExpiredFiles(db: Database, { storage }: Backend): Promise<void> {
  const expired = await queryRows<Pick<StoredFile, 'id' | 'size'>>(
    db,
    `
    select id, size::float8 from stonecrop.attachment
    where unused_since < now() - interval '${UNUSED_FILE_LIFE}'
    order by id for update`,
  )
  const removedIds: string[] = []
  const failures: unknown[] = []
  for (const file of expired) {
    try {
      await removeParts(storage, file)
      removedIds.push(file.id)
    } catch (error) {
      failures.push(error)
      if (failures.length === MAX_FAILED_REMOVALS) break
    }
  }
  await queryRows(db, 'delete from stonecrop.attachment where id = any($1)', [removedIds])
  if (failures.length > 0) {
    log.error(
      'Some unused files could not be removed, and wait for the next clean-up.',
      failures[0],
    )
  }
}

/**
 * A file goes only when it has been found unused twice, a day apart, so that one that is about to
 * be saved stays.
 */
async function removeUnusedFiles(db: Database, backend: Backend): Promise<void> {
  const someFiles = await queryRows(db, 'select from stonecrop.attachment limit 1')
  if (someFiles.length === 0) return
  // With row security off, a policy that would hide a file's record raises an error instead.
  await queryRows(db, 'set local row_security = off; set local statement_timeout = 0')
  await queryRows(
    db,
    `with used (id) as (${await usedFilesSql(db, backend)}),
    found as (
      select a.id, used.id is not null as is_used
      from stonecrop.attachment a left join used using (id)
    )
    update stonecrop.attachment a
    set unused_since = case when not is_used then now() end
    from found
    where found.id = a.id and is_used = (unused_since is not null)`,
  )
  await removeExpiredFiles(db, backend)
}

async function cleanUpIfAlone(db: Database, backend: Backend): Promise<void> {
  const locked = await queryRows(db, `select where pg_try_advisory_xact_lock(${ADVISORY_LOCK})`)
  if (locked.length === 0) return
  await queryRows(db, DELETE_EXPIRED_ROWS)
  await removeUnusedFiles(db, backend)
}

/** Deletes what has expired, and files that no record uses. One instance does it at a time. */
export function cleanUp(backend: Backend): Promise<void> {
  return backend.withOwnDatabase((connection) =>
    connection.withTransaction((db) => cleanUpIfAlone(db, backend)),
  )
}

let nextRun = Date.now() + FIRST_RUN_MS

/**
 * It is called after each write. A timer would have to be stopped with the server, and only writes
 * leave anything to clean up.
 */
export function cleanUpIfDue(backend: Backend): void {
  if (!backend.hasBookkeeping || Date.now() < nextRun) return
  nextRun = Date.now() + BETWEEN_RUNS_MS
  cleanUp(backend).catch((error) =>
    log.error('Unused files and old request ids could not be cleaned up.', error),
  )
}
