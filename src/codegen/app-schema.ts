import '../../runtime/server/graphile-install.ts'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { lexicographicSortSchema, printSchema } from 'postgraphile/graphql'
import { buildModel } from '../../runtime/schema/model/build.ts'
import type { DoctypeSource, Model } from '../../runtime/schema/model/types.ts'
import { reportMigration } from '../../runtime/server/app/backend.ts'
import { useEmbeddedDatabase } from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'
import {
  createService,
  withDatabase,
  type PgService,
} from '../../runtime/server/database/service.ts'
import { inspectTables } from '../../runtime/server/database/tables.ts'
import { quietly } from '../../runtime/server/log.ts'
import { migrate } from '../../runtime/server/migrate/migrate.ts'
import { startServer } from '../../runtime/server/plugin/start.ts'

export interface SchemaRequest {
  sources: readonly DoctypeSource[]
  preset: GraphileConfig.Preset
  schemas?: string[]
  /**
   * Without it, or if its tables are not those of the doctypes, a database is made for the purpose.
   */
  url?: string
  mayMigrate?: boolean
}

async function printFrom(
  service: PgService,
  sources: readonly DoctypeSource[],
  preset: GraphileConfig.Preset,
  shouldMigrate: boolean,
): Promise<string> {
  // What a starting server says of users and handlers is not true of this one.
  const { schema } = await quietly(() =>
    startServer({
      sources,
      service,
      url: '/graphql',
      hasRuru: false,
      auth: false,
      migrate: shouldMigrate,
      preset,
    }),
  )
  return `${printSchema(lexicographicSortSchema(schema))}\n`
}

async function withServiceAt<Result>(
  url: string,
  schemas: string[] | undefined,
  work: (service: PgService) => Promise<Result>,
): Promise<Result> {
  const service = createService(url, { schemas })
  return work(service).finally(() => service.release?.())
}

/** A table that is the user's own must be made here too, as well as its doctype describes it. */
function asManaged(source: DoctypeSource): DoctypeSource {
  const { managed: _managed, readOnly: _readOnly, ...data } = source.data as Record<string, unknown>
  // A view may have no key, but a table of ours needs one.
  if (String(data.primaryKey) === '') delete data.primaryKey
  return { ...source, data }
}

/** Undefined if the database's tables are not those of the doctypes. */
async function printFromAppDatabase(
  { sources, preset, mayMigrate }: SchemaRequest,
  model: Model,
  service: PgService,
): Promise<string | undefined> {
  if (mayMigrate) reportMigration(await withDatabase(service, (db) => migrate(db, model)))
  const { mismatches } = await withDatabase(service, (db) => inspectTables(db, model))
  return mismatches.length === 0 ? printFrom(service, sources, preset, false) : undefined
}

async function printFromScratchDatabase({ sources, preset }: SchemaRequest): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'stonecrop-schema-'))
  const scratch = await useEmbeddedDatabase(join(folder, 'data'), findInstalledPrograms())
  try {
    return await withServiceAt(scratch.url, undefined, (service) =>
      printFrom(service, sources.map(asManaged), preset, true),
    )
  } finally {
    await scratch.release()
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  }
}

/**
 * The SDL that the app serves. It is not exact if it stands for tables that we do not manage and
 * could not see.
 */
export async function printAppSchema(
  request: SchemaRequest,
): Promise<{ sdl: string; isExact: boolean }> {
  process.env.GRAPHILE_ENV ??= 'production'
  const model = buildModel(request.sources)
  if (request.url) {
    const sdl = await withServiceAt(request.url, request.schemas, (service) =>
      printFromAppDatabase(request, model, service),
    )
    if (sdl) return { sdl, isExact: true }
  }
  const isExact = model.doctypes.every(({ managed, readOnly }) => managed !== false && !readOnly)
  return { sdl: await printFromScratchDatabase(request), isExact }
}
