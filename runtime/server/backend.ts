import type { Model } from '../schema/model/types.ts'
import { show } from '../schema/wording.ts'
import { CallerShares } from './access/caller-shares.ts'
import { Policy } from './access/policy.ts'
import { lenderOf, poolOf, withDatabase, type PgService } from './database/service.ts'
import { bindTables } from './database/tables.ts'
import { Feed } from './live/feed.ts'
import { log } from './log.ts'
import { FORMAT_VERSION, readFormat, readLedger } from './migrate/ledger.ts'
import { migrate, type Migration } from './migrate/migrate.ts'
import { fetchHandlers } from './read/fetch-handlers.ts'
import { FieldRenames } from './read/renames.ts'
import { createShapeCache, type Backend } from './session.ts'
import { actionHandlers, doctypeHooks } from './write/handlers.ts'

export function reportMigration({ statements, warnings }: Migration): void {
  for (const warning of warnings) log.warn(warning)
  if (statements.length > 0)
    log.info(
      `Migrated the database with ${statements.length} ${statements.length === 1 ? 'statement' : 'statements'}.`,
    )
}

/** A name that leads nowhere would otherwise show only when somebody presses the button. */
function reportMissingCode(model: Model): void {
  for (const { file, workflow, links } of model.doctypes) {
    for (const [name, { handler }] of Object.entries(workflow?.actions ?? {})) {
      if (handler && !actionHandlers.has(handler))
        log.warn(
          `${file}: The action ${show(name)} names the handler ${show(handler)}, which is not registered. Call registerHandler() in a file of server/stonecrop/.`,
        )
    }
    for (const { name, fetch } of links) {
      if (fetch?.method === 'custom' && !fetchHandlers.has(fetch.handler))
        log.warn(
          `${file}: The link ${show(name)} names the handler ${show(fetch.handler)}, which is not registered. Call registerFetchHandler().`,
        )
    }
  }
  for (const name of doctypeHooks.keys()) {
    if (!model.find(name)) log.warn(`Hooks are registered for ${show(name)}, which is no doctype.`)
  }
}

/** Migrates the database, and joins the model to what it then holds. */
export function openBackend(
  service: PgService,
  model: Model,
  settings: Pick<Backend, 'limits' | 'storage' | 'basePath'>,
  shouldMigrate: boolean,
): Promise<Backend> {
  reportMissingCode(model)
  return withDatabase(service, async (db) => {
    if (shouldMigrate) reportMigration(await migrate(db, model))
    const hasBookkeeping = (await readFormat(db)) === FORMAT_VERSION
    if (!hasBookkeeping)
      log.warn(
        'The database has no current "stonecrop" schema, so history, request ids, attachments and users are not kept. Run `stonecrop migrate` as an account that may create it.',
      )
    const tables = await bindTables(db, model)
    return {
      ...settings,
      tables,
      hasBookkeeping,
      policy: new Policy(tables, settings.limits),
      compiled: createShapeCache(),
      withOwnDatabase: lenderOf(service),
      feed: new Feed(service, tables),
      shares: new CallerShares(settings.limits, poolOf(service).options.max),
      renames: new FieldRenames(tables, hasBookkeeping ? await readLedger(db, FORMAT_VERSION) : []),
    }
  })
}
