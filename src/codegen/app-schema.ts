import '../../runtime/server/graphile-install.ts'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { lexicographicSortSchema, printSchema } from 'postgraphile/graphql'
import { buildModel } from '../../runtime/schema/model/build.ts'
import type { DoctypeSource } from '../../runtime/schema/model/types.ts'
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
  /** Without it, or if its tables are not those of the doctypes, a database is made for the purpose. */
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
function asManaged({ data, ...source }: DoctypeSource): DoctypeSource {
  const {
    managed: _managed,
    readOnly: _readOnly,
    primaryKey,
    ...rest
  } = data as Record<string, unknown>
  return {
    ...source,
    data: { ...rest, ...(primaryKey !== undefined && String(primaryKey) !== '' && { primaryKey }) },
  }
}

/** The SDL that the app serves. It is not exact if it stands for tables that we do not manage and could not see. */
export async function printAppSchema({
  sources,
  preset,
  schemas,
  url,
  mayMigrate,
}: SchemaRequest): Promise<{ sdl: string; isExact: boolean }> {
  process.env.GRAPHILE_ENV ??= 'production'
  const model = buildModel(sources)
  const fromReal =
    url &&
    (await withServiceAt(url, schemas, async (service) => {
      if (mayMigrate) reportMigration(await withDatabase(service, (db) => migrate(db, model)))
      const { mismatches } = await withDatabase(service, (db) => inspectTables(db, model))
      return mismatches.length === 0 && printFrom(service, sources, preset, false)
    }))
  if (fromReal) return { sdl: fromReal, isExact: true }

  const folder = mkdtempSync(join(tmpdir(), 'stonecrop-schema-'))
  const scratch = await useEmbeddedDatabase(join(folder, 'data'), findInstalledPrograms())
  try {
    const sdl = await withServiceAt(scratch.url, undefined, (service) =>
      printFrom(service, sources.map(asManaged), preset, true),
    )
    return {
      sdl,
      isExact: model.doctypes.every(({ managed, readOnly }) => managed !== false && !readOnly),
    }
  } finally {
    await scratch.release()
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 })
  }
}
