import { gatherConfig } from 'postgraphile/graphile-build'
import { specifiedDirectives, type GraphQLSchemaConfig } from 'postgraphile/graphql'
import type { SQL } from 'postgraphile/pg-sql2'
import type { Storage } from 'unstorage'
import { required } from '../../schema/assert.ts'
import { SetupError } from '../../schema/errors.ts'
import { buildModel } from '../../schema/model/build.ts'
import type { DoctypeSource } from '../../schema/model/types.ts'
import { markTable, mayBeHidden } from '../access/typed-access.ts'
import { openApplication, type Application } from '../app/application.ts'
import { provideApplication } from '../app/current.ts'
import type { PgService } from '../database/service.ts'
import { quoteTable, type TableName } from '../database/sql.ts'
import { loadedDoctypes } from '../doctypes/load.ts'
import { createDiskStorage, filesFolderOf } from '../files/store.ts'
import { operationMiddleware } from '../graphql/execution/middleware.ts'
import { reportUnknownFields } from '../graphql/execution/operation-hooks.ts'
import { speedUpBehaviors } from '../graphql/schema/behavior-cache.ts'
import { createOperationsPlugin } from '../graphql/schema/plans.ts'
import {
  createEntityBehavior,
  createFieldHooks,
  createInflection,
} from '../graphql/schema/typed-schema.ts'
import { TypedTables } from '../graphql/schema/typed-tables.ts'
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
  /**
   * The path that the app is served under, such as `/erp`. Files and sign-in are below it, at
   * `/_stonecrop`.
   */
  basePath?: string
  /**
   * A streaming replica of the preset's database, from `makePgService`. It takes the reads for
   * which it is current.
   */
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

type InitHook = GraphileBuild.Hook<
  Record<string, never>,
  GraphileBuild.ContextInit,
  GraphileBuild.Build
>

/** Grafast keeps the plans of this many operations. A plan takes about 100 kB. */
const MAX_CACHED_PLANS = 200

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
 * The PostGraphile plugin that serves the doctypes read by `loadDoctypes`, from the preset's first
 * database.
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

function tableNameOf(pgClass: {
  relname: string
  getNamespace: () => { nspname: string } | undefined
}): TableName {
  const namespace = required(pgClass.getNamespace(), 'Every table is in a schema')
  return { schema: namespace.nspname, name: pgClass.relname }
}

/** Adds the app's directives, and bounds Grafast's cache of plans. */
function configureSchema(
  config: GraphQLSchemaConfig,
  { registry }: Application,
): GraphQLSchemaConfig {
  const appDirectives = [...registry.directives.values()].map(({ definition }) => definition)
  const grafast = { operationsCacheMaxLength: MAX_CACHED_PLANS, ...config.extensions?.grafast }
  return {
    ...config,
    directives: [...(config.directives ?? specifiedDirectives), ...appDirectives],
    extensions: { ...config.extensions, grafast },
  }
}

/** @param onBuilt is told of the application behind each schema that is built */
export function createPlugin(
  options: StonecropPluginOptions,
  findSources: FindSources,
  onBuilt?: (application: Application) => void,
): GraphileConfig.Plugin {
  const limits = resolveLimits(options.limits)
  const typed = new TypedTables()
  const operations = createOperationsPlugin()
  const operationHooks = required(operations.schema?.hooks, 'extendSchema() works by schema hooks')
  /** If so, the final schema has more root fields than the one that is built here. */
  let isStitched = false

  const gather = gatherConfig({
    namespace: 'stonecrop',
    helpers: {},
    // Every plugin's initial state is made before any of them gathers, so the tables are migrated
    // by the time that PostGraphile looks for them.
    initialState: (_cache, { resolvedPreset }) =>
      openForPreset(resolvedPreset, options, limits, findSources),
    hooks: {
      pgTables_PgResourceOptions({ state }, { pgClass, resourceOptions }) {
        const sql = quoteTable(tableNameOf(pgClass))
        const isDoctype = state.backend.tables.all.some((table) => table.sql === sql)
        if (isDoctype) resourceOptions.from = markTable(resourceOptions.from as SQL)
      },
      pgCodecs_attribute({ state }, { pgClass, pgAttribute, attribute }) {
        // A column that a rule hides reads as null, whatever its constraint says.
        if (!attribute.notNull) return
        const isHideable = mayBeHidden(state.backend, tableNameOf(pgClass), pgAttribute.attname)
        if (isHideable) attribute.notNull = false
      },
    },
    async main(output, { state, resolvedPreset }) {
      isStitched = resolvedPreset.plugins.some(({ name }) => name === 'StonecropStitchingPlugin')
      typed.load(state.backend.tables)
      output.stonecrop = state
    },
  })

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
    inflection: createInflection(typed),
    grafast: { middleware: operationMiddleware },
    grafserv: { middleware: createHttpMiddleware(limits, options.basePath ?? '') },
    gather,
    schema: {
      entityBehavior: createEntityBehavior(typed),
      hooks: {
        ...operationHooks,
        ...createFieldHooks(typed, limits),
        init(spec, build, context) {
          speedUpBehaviors(build)
          return (operationHooks.init as InitHook)(spec, build, context)
        },
        GraphQLSchema: (config, build) => configureSchema(config, build.input.stonecrop),
        finalize(schema, build) {
          const application = build.input.stonecrop
          if (!isStitched) reportUnknownFields(schema, application.registry)
          if (application.presetSettings) application.presetSettings.schema = schema
          serveSchema(schema, application)
          onBuilt?.(application)
          return schema
        },
      },
    },
  }
}
