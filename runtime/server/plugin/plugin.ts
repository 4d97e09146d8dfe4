import { gatherConfig } from 'postgraphile/graphile-build'
import { specifiedDirectives } from 'postgraphile/graphql'
import type { SQL } from 'postgraphile/pg-sql2'
import type { Storage } from 'unstorage'
import { SetupError } from '../../schema/errors.ts'
import { buildModel } from '../../schema/model/build.ts'
import type { DoctypeSource } from '../../schema/model/types.ts'
import { markTable, mayBeHidden } from '../access/typed-access.ts'
import { openApplication, type Application } from '../app/application.ts'
import { provideApplication } from '../app/current.ts'
import type { PgService } from '../database/service.ts'
import { quoteTable } from '../database/sql.ts'
import { loadedDoctypes } from '../doctypes/load.ts'
import { createDiskStorage, filesFolderOf } from '../files/store.ts'
import { operationMiddleware } from '../graphql/execution/middleware.ts'
import { reportUnknownFields } from '../graphql/execution/operation-hooks.ts'
import { speedUpBehaviors } from '../graphql/schema/behavior-cache.ts'
import { createOperationsPlugin } from '../graphql/schema/plans.ts'
import { createTypedSchemaParts, TypedTables } from '../graphql/schema/typed-schema.ts'
import { serveSchema } from '../graphql/schemas.ts'
import { createHttpMiddleware } from '../http/middleware.ts'
import type { AuthOptions } from '../identity/callers.ts'
import { resolveLimits, type Limits } from '../limits.ts'

export interface StonecropPluginOptions {
  /**
   * The key, as a field or column name, of doctypes that have no `primaryKey`.
   * @default 'id'
   */
  pkField?: string
  /**
   * Create and update the doctypes' tables before the schema is built.
   * @default true
   */
  migrate?: boolean
  /**
   * `false` makes every caller an Administrator.
   * @default true
   */
  auth?: boolean | AuthOptions
  limits?: Partial<Limits>
  /** Holds the attachments. Default: the folder STONECROP_FILES_DIR, or `.data/stonecrop-files`. */
  storage?: Storage
  /** The path that the app is served under, such as `/erp`. Files and sign-in are below it, at `/_stonecrop`. */
  basePath?: string
  /** A streaming replica of the preset's database, from `makePgService`. It takes the reads for which it is current. */
  readService?: PgService
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace GraphileConfig {
    interface GatherHelpers {
      stonecrop: Record<string, never>
    }
  }
}

type FindSources = () => readonly DoctypeSource[]

/** A plan takes about 100 kB. */
const MOST_PLANS = 200

async function openForPreset(
  preset: GraphileConfig.ResolvedPreset,
  options: StonecropPluginOptions,
  limits: Limits,
  findSources: FindSources,
): Promise<Application> {
  const { pkField, readService, migrate = true, auth = true, basePath = '' } = options
  const service = preset.pgServices?.[0]
  if (!service) {
    throw new SetupError(
      'The preset has no database. Add pgServices: [makePgService({ connectionString })].',
    )
  }
  const model = buildModel(findSources(), { defaultKey: pkField })
  const tableSchemas = model.doctypes.map((doctype) => doctype.tableSchema)
  service.schemas = [...new Set([...(service.schemas ?? ['public']), ...tableSchemas])]
  const storage = options.storage ?? createDiskStorage(filesFolderOf(process.cwd()))
  const application = await openApplication({
    model,
    service,
    readService,
    storage,
    limits,
    basePath,
    auth,
    migrate,
    preset,
  })
  await application.identity.announce()
  return application
}

/**
 * The PostGraphile plugin that serves the doctypes read by `loadDoctypes`, from the preset's first database.
 *
 * @example
 * loadDoctypes('./doctypes')
 * const preset = {
 *   extends: [createStonecropPreset()],
 *   plugins: [createStonecropPlugin()],
 *   pgServices: [makePgService({ connectionString: process.env.DATABASE_URL })],
 * }
 */
export function createStonecropPlugin(options: StonecropPluginOptions = {}): GraphileConfig.Plugin {
  return createPlugin(options, loadedDoctypes, (application) =>
    provideApplication(async () => application),
  )
}

/** @param onBuilt is told of the application behind each schema that is built */
export function createPlugin(
  options: StonecropPluginOptions,
  findSources: FindSources,
  onBuilt?: (application: Application) => void,
): GraphileConfig.Plugin {
  const limits = resolveLimits(options.limits)
  const typed = new TypedTables()
  /** The schema then has more fields than are built here. */
  let isStitched = false
  const operations = createOperationsPlugin()
  const initOperations = operations.schema!.hooks!.init as GraphileBuild.Hook<
    Record<string, never>,
    GraphileBuild.ContextInit,
    GraphileBuild.Build
  >
  const { inflection, schema } = createTypedSchemaParts(typed, limits)
  return {
    name: 'StonecropPlugin',
    description: 'Serves the doctypes read by loadDoctypes.',
    after: [
      ...(operations.after ?? []),
      'smart-tags',
      'PgContextPlugin',
      'PgAttributesPlugin',
      'PgTablesPlugin',
      'PgFirstLastBeforeAfterArgsPlugin',
    ],
    inflection,
    grafast: { middleware: operationMiddleware },
    grafserv: { middleware: createHttpMiddleware(limits, options.basePath ?? '') },
    gather: gatherConfig({
      namespace: 'stonecrop',
      helpers: {},
      // Every plugin's initial state is made before any gathers, so the tables exist when PostGraphile looks for them.
      initialState: (_cache, { resolvedPreset }) =>
        openForPreset(resolvedPreset, options, limits, findSources),
      hooks: {
        pgTables_PgResourceOptions({ state }, { pgClass, resourceOptions }) {
          const name = quoteTable({
            schema: pgClass.getNamespace()!.nspname,
            name: pgClass.relname,
          })
          if (state.backend.tables.all.some((table) => table.sql === name))
            resourceOptions.from = markTable(resourceOptions.from as SQL)
        },
        pgCodecs_attribute({ state }, { pgClass, pgAttribute, attribute }) {
          const table = { schema: pgClass.getNamespace()!.nspname, name: pgClass.relname }
          if (attribute.notNull && mayBeHidden(state.backend, table, pgAttribute.attname))
            attribute.notNull = false
        },
      },
      async main(output, { state, resolvedPreset }) {
        isStitched = resolvedPreset.plugins.some(({ name }) => name === 'StonecropStitchingPlugin')
        typed.load(state.backend.tables)
        output.stonecrop = state
      },
    }),
    schema: {
      entityBehavior: schema!.entityBehavior,
      hooks: {
        ...operations.schema!.hooks,
        ...schema!.hooks,
        init(spec, build, context) {
          speedUpBehaviors(build)
          return initOperations(spec, build, context)
        },
        GraphQLSchema: (config, build) => ({
          ...config,
          directives: [
            ...(config.directives ?? specifiedDirectives),
            ...[...build.input.stonecrop.registry.directives.values()].map(
              ({ definition }) => definition,
            ),
          ],
          extensions: {
            ...config.extensions,
            grafast: { operationsCacheMaxLength: MOST_PLANS, ...config.extensions?.grafast },
          },
        }),
        finalize(built, build) {
          const application = build.input.stonecrop
          if (!isStitched) reportUnknownFields(built, application.registry)
          if (application.presetSettings) application.presetSettings.schema = built
          serveSchema(built, application)
          onBuilt?.(application)
          return built
        },
      },
    },
  }
}
