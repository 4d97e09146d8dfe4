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

/** A removed field keeps its values, and so its files, until it is dropped. */
async function usedFilesSql(db: Database, { tables }: Backend): Promise<string[]> {
  const ledger = await readLedger(db, FORMAT_VERSION)
  const catalogue = await readCatalogue(db, ledger)
  const columns = [
    ...tables.all.flatMap((table) =>
      fileColumnsOf(table).map(({ name, isArray }) => ({ table: table.sql, name, isArray })),
    ),
    ...ledger.flatMap(
      (entry) =>
        catalogue
          .find(entry)
          ?.columns.filter((live) =>
            entry.columns.some(
              ({ name, fieldtype }) => name === live.name && holdsFiles({ fieldtype }),
            ),
          )
          .map(({ name, isArray }) => ({ table: quoteTable(entry), name, isArray })) ?? [],
    ),
  ]
  return [
    ...new Set(
      columns.map(
        ({ table, name, isArray }) =>
          `select used.id from ${table} t, lateral (${fileIdsSql(`t.${quoteName(name)}`, isArray)}) used (id) where t.${quoteName(name)} is not null`,
      ),
    ),
  ]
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

/** A file goes only when it has been found unused twice, a day apart, so that one that is about to be saved stays. */
async function removeUnusedFiles(db: Database, backend: Backend): Promise<void> {
  if ((await queryRows(db, 'select from stonecrop.attachment limit 1')).length === 0) return
  // With this, a policy that would hide a file's record is an error.
  await queryRows(db, 'set local row_security = off; set local statement_timeout = 0')
  await queryRows(
    db,
    `with used (id) as (${['select null::text', ...(await usedFilesSql(db, backend))].join(' union ')}),
      found as (select a.id, used.id is not null as is_used from stonecrop.attachment a left join used using (id))
    update stonecrop.attachment a set unused_since = case when not is_used then now() end from found where found.id = a.id and is_used = (unused_since is not null)`,
  )
  await removeExpiredFiles(db, backend)
}

/** Deletes what has expired, and files that no record uses. One instance does it at a time. */
export function cleanUp(backend: Backend): Promise<void> {
  return backend.withOwnDatabase((connection) =>
    connection.withTransaction(async (db) => {
      if (
        (await queryRows(db, `select where pg_try_advisory_xact_lock(${ADVISORY_LOCK})`)).length ===
        0
      )
        return
      await queryRows(
        db,
        `delete from stonecrop.request_result where at < now() - interval '${REQUEST_ID_LIFE}'`,
      )
      await queryRows(
        db,
        'delete from stonecrop.sign_in_attempt where since < now() - interval \'1 day\'; delete from stonecrop.auth_session where "expiresAt" < now()',
      )
      await removeUnusedFiles(db, backend)
    }),
  )
}

let nextRun = Date.now() + FIRST_RUN_MS

/** Called after each write, since a timer would have to be stopped with the server, and no litter gathers without writes. */
export function cleanUpIfDue(backend: Backend): void {
  if (!backend.hasBookkeeping || Date.now() < nextRun) return
  nextRun = Date.now() + BETWEEN_RUNS_MS
  cleanUp(backend).catch((error) =>
    log.error('Unused files and old request ids could not be cleaned up.', error),
  )
}
