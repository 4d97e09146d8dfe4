import type { Model } from '../../schema/model/types.ts'
import { CallerShares } from '../access/caller-shares.ts'
import { Policy } from '../access/policy.ts'
import { createCompileCache, type Backend } from '../access/session-state.ts'
import { FORMAT_VERSION, readFormat } from '../database/bookkeeping.ts'
import { readLedger } from '../database/ledger.ts'
import { FieldRenames } from '../database/renames.ts'
import { connectionLenderOf, poolOf, withDatabase, type PgService } from '../database/service.ts'
import { bindTables } from '../database/tables.ts'
import { log } from '../log.ts'
import { migrate, type Migration } from '../migrate/migrate.ts'
import { cleanUpIfDue } from './housekeeping.ts'

interface BackendSettings extends Pick<Backend, 'limits' | 'storage' | 'basePath' | 'registry'> {
  service: PgService
  model: Model
  migrate: boolean
}

export function reportMigration({ statements, warnings }: Migration): void {
  for (const warning of warnings) log.warn(warning)
  if (statements.length === 0) return
  const noun = statements.length === 1 ? 'statement' : 'statements'
  log.info(`Migrated the database with ${statements.length} ${noun}.`)
}

/** Migrates the database, and joins the model to what it then holds. */
export function openBackend(settings: BackendSettings): Promise<Backend> {
  const { service, model, limits, storage, basePath, registry } = settings
  return withDatabase(service, async (db) => {
    if (settings.migrate) reportMigration(await migrate(db, model))
    const hasBookkeeping = (await readFormat(db)) === FORMAT_VERSION
    if (!hasBookkeeping) {
      log.warn(
        'The database has no current "stonecrop" schema, so history, request ids, attachments and users are not kept. ' +
          'Run `stonecrop migrate` as an account that may create it.',
      )
    }
    const tables = await bindTables(db, model)
    const ledger = hasBookkeeping ? await readLedger(db, FORMAT_VERSION) : []
    const backend: Backend = {
      limits,
      storage,
      basePath,
      registry,
      tables,
      hasBookkeeping,
      policy: new Policy(tables, limits, registry),
      compiled: createCompileCache(),
      withOwnDatabase: connectionLenderOf(service),
      shares: new CallerShares(limits, poolOf(service).options.max),
      renames: new FieldRenames(tables, ledger),
      onCommit: () => cleanUpIfDue(backend),
    }
    return backend
  })
}
