import { gatherConfig } from 'postgraphile/graphile-build'
import { SetupError } from '../../schema/errors.ts'
import { createIdentify, type AuthOptions } from '../access/callers.ts'
import { openBackend } from '../backend.ts'
import { buildLoadedModel } from '../doctypes/load.ts'
import { resolveLimits, type Limits } from '../limits.ts'
import { createOperationsPlugin } from './operations.ts'
import { createRequestMiddleware, schemaStates, type SchemaState } from './requests.ts'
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
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace GraphileBuild {
    interface BuildInput {
      stonecrop: SchemaState
    }
  }
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace GraphileConfig {
    interface GatherHelpers {
      stonecrop: Record<string, never>
    }
  }
}

async function prepareState({ pgServices }: GraphileConfig.ResolvedPreset, { pkField, migrate = true, auth }: StonecropPluginOptions, limits: Limits): Promise<SchemaState> {
  const service = pgServices?.[0]
  if (!service) throw new SetupError('The preset has no database. Add pgServices: [makePgService({ connectionString })].')
  const identify = createIdentify(auth)
  const model = buildLoadedModel({ defaultKey: pkField })
  service.schemas = [...new Set([...service.schemas ?? ['public'], ...model.doctypes.map(doctype => doctype.tableSchema)])]
  return { identify, service, backend: await openBackend(service, model, limits, migrate) }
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
  const operations = createOperationsPlugin()
  const { inflection, schema } = createTypedSchemaParts(typed, limits)
  return {
    name: 'StonecropPlugin',
    description: 'Serves the doctypes read by loadDoctypes.',
    after: [...operations.after ?? [], 'smart-tags', 'PgAttributesPlugin', 'PgTablesPlugin', 'PgFirstLastBeforeAfterArgsPlugin'],
    inflection,
    ...createRequestMiddleware(limits),
    gather: gatherConfig({
      namespace: 'stonecrop',
      helpers: {},
      // Every plugin's initial state is made before any gathers, so the tables exist when PostGraphile looks for them.
      initialState: (_cache, { resolvedPreset }) => prepareState(resolvedPreset, options, limits),
      async main(output, { state }) {
        typed.load(state.backend.tables)
        output.stonecrop = state
      },
    }),
    schema: {
      entityBehavior: schema!.entityBehavior,
      hooks: {
        ...operations.schema!.hooks,
        ...schema!.hooks,
        finalize(built, build) {
          schemaStates.set(built, build.input.stonecrop)
          return built
        },
      },
    },
  }
}
