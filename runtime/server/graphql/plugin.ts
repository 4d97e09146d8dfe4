import { gatherConfig } from 'postgraphile/graphile-build'
import { specifiedDirectives } from 'postgraphile/graphql'
import type { SQL } from 'postgraphile/pg-sql2'
import type { Storage } from 'unstorage'
import { SetupError } from '../../schema/errors.ts'
import { markTable, mayBeHidden } from '../access/typed-access.ts'
import { openBackend } from '../backend.ts'
import type { PgService } from '../database/service.ts'
import { quoteTable } from '../database/sql.ts'
import { buildLoadedModel } from '../doctypes/load.ts'
import { createDiskStorage, filesFolderOf } from '../files/store.ts'
import { createHttpMiddleware } from '../http/middleware.ts'
import { Identity, requireWayIn, type AuthOptions } from '../identity/callers.ts'
import { resolveLimits, type Limits } from '../limits.ts'
import { createServer, servers, type Server } from '../server.ts'
import { speedUpBehaviors } from './behavior-cache.ts'
import { directiveDefinitions } from './directives.ts'
import { reportUnknownFields } from './operation-hooks.ts'
import { createOperationsPlugin } from './operations.ts'
import { operationMiddleware } from './requests.ts'
import { createTypedSchemaParts, TypedTables } from './typed-schema.ts'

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
  namespace GraphileBuild {
    interface BuildInput {
      stonecrop: Server
    }
  }
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace GraphileConfig {
    interface GatherHelpers {
      stonecrop: Record<string, never>
    }
  }
}

/** A plan takes about 100 kB. */
const MOST_PLANS = 200

async function openServer(
  preset: GraphileConfig.ResolvedPreset,
  options: StonecropPluginOptions,
  limits: Limits,
): Promise<Server> {
  const {
    pkField,
    migrate = true,
    auth = true,
    basePath = '',
    storage = createDiskStorage(filesFolderOf(process.cwd())),
  } = options
  const service = preset.pgServices?.[0]
  if (!service)
    throw new SetupError(
      'The preset has no database. Add pgServices: [makePgService({ connectionString })].',
    )
  const model = buildLoadedModel({ defaultKey: pkField })
  service.schemas = [
    ...new Set([
      ...(service.schemas ?? ['public']),
      ...model.doctypes.map((doctype) => doctype.tableSchema),
    ]),
  ]
  await requireWayIn(auth, service)
  const backend = await openBackend(service, model, { limits, storage, basePath }, migrate)
  const identity = new Identity(auth, backend, service)
  await identity.announce()
  return createServer({ backend, identity, service, preset, readService: options.readService })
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
      initialState: (_cache, { resolvedPreset }) => openServer(resolvedPreset, options, limits),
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
          if (attribute.notNull && mayBeHidden(state.backend.tables, table, pgAttribute.attname))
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
        GraphQLSchema: (config) => ({
          ...config,
          directives: [...(config.directives ?? specifiedDirectives), ...directiveDefinitions()],
          extensions: {
            ...config.extensions,
            grafast: { operationsCacheMaxLength: MOST_PLANS, ...config.extensions?.grafast },
          },
        }),
        finalize(built, build) {
          if (!isStitched) reportUnknownFields(built)
          const server = build.input.stonecrop
          if (server.presetSettings) server.presetSettings.schema = built
          servers.set(built, server)
          return built
        },
      },
    },
  }
}
