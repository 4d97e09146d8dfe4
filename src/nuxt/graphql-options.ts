import type { CacheSettings } from '../../runtime/nuxt/app/graphql/query-cache.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'
import type { RemoteSettings } from '../../runtime/server/stitching/types.ts'
import { DEFAULT_DOCUMENTS } from '../codegen/document-files.ts'

/** A schema that the app's own code builds, to be served at the same endpoint as ours. */
export interface LocalSchemaOptions extends Pick<RemoteSettings, 'roles'> {
  type: 'local'
  /** The path of a file that exports a `GraphQLSchema` named `schema`. */
  path: string
}

/** Another GraphQL server, whose schema is served at the same endpoint as ours. */
export interface RemoteSchemaOptions extends RemoteSettings {
  type: 'remote'
  /**
   * The paths of files whose default export comes from `defineRemoteExecutorHooks`.
   * @default []
   */
  hooks?: string[]
  /**
   * The path of a file that holds the server's schema. By default, the schema is fetched by
   * introspection when the app is built.
   */
  sdl?: string
}

/** The options under `stonecrop.graphql`. Paths of files are relative to the app's root. */
export interface GraphQLOptions {
  /**
   * The path of the GraphQL endpoint.
   * @default '/graphql'
   */
  url?: string
  /**
   * Logs plans and errors, and turns on Explain in Ruru. A production build refuses this.
   * @default false
   */
  debug?: boolean
  /**
   * Extends PostGraphile. This is the path of a file whose default export is a Graphile preset, or
   * a preset that holds no functions. There is none by default.
   */
  preset?: string | Record<string, unknown>
  /**
   * The globs of the files that hold operations and fragments, in the app and in each layer.
   * By default, these are all `.gql` and `.graphql` files.
   */
  documents?: string | string[]
  /**
   * Other schemas to serve at the same endpoint, by name.
   * @default {}
   * @example { rates: { type: 'remote', url: 'https://rates.example/graphql' } }
   */
  schemas?: Record<string, LocalSchemaOptions | RemoteSchemaOptions>
  /**
   * The paths of files whose default export comes from `defineGraphQLContext`. What they return is
   * added to the context of each operation.
   * @default []
   */
  context?: string[]
  /**
   * How `useAsyncGraphQLQuery` caches results, unless a call says otherwise.
   * @default { policy: 'network-first' }
   */
  cache?: CacheSettings
  /**
   * The path at which to keep the schema as SDL. It types the operations wherever the schema cannot
   * be built. By default, the schema is kept only in Nuxt's build folder.
   */
  saveSDL?: string
  /** The path at which to keep a graphql-config file, for editors. None is written by default. */
  saveConfig?: string
}

export type ResolvedGraphQLOptions = GraphQLOptions &
  Required<Pick<GraphQLOptions, 'url' | 'debug' | 'schemas' | 'context' | 'cache'>> & {
    documents: string[]
  }

export const GRAPHQL_KEYS = [
  'url',
  'debug',
  'preset',
  'documents',
  'schemas',
  'context',
  'cache',
  'saveSDL',
  'saveConfig',
]

const CACHE_POLICIES = ['no-cache', 'cache-first', 'network-first', 'swr']

function hasLocation(schema: LocalSchemaOptions | RemoteSchemaOptions): boolean {
  if (schema.type === 'local') return typeof schema.path === 'string'
  return schema.type === 'remote' && Boolean(URL.parse(schema.url)?.protocol.startsWith('http'))
}

function assertValidSchema(name: string, schema: LocalSchemaOptions | RemoteSchemaOptions): void {
  if (!/^[a-z][\w-]*$/i.test(name))
    throw new SetupError(
      `nuxt.config: graphql.schemas has the name ${show(name)}. Use letters, digits and dashes, since it may become part of a type's name.`,
    )
  if (!hasLocation(schema))
    throw new SetupError(
      `nuxt.config: graphql.schemas.${name} must be { type: 'local', path } or { type: 'remote', url }, with a URL that starts with http.`,
    )
}

function assertValidPolicy({ policy }: CacheSettings): void {
  if (policy === undefined || CACHE_POLICIES.includes(policy)) return
  throw new SetupError(
    `nuxt.config: graphql.cache has no policy ${show(policy)}.${offerChoices(policy, CACHE_POLICIES)}`,
  )
}

export function resolveGraphQLOptions(
  input: GraphQLOptions & { url: string },
): ResolvedGraphQLOptions {
  const {
    debug = false,
    schemas = {},
    context = [],
    cache = {},
    documents = DEFAULT_DOCUMENTS,
  } = input
  for (const [name, schema] of Object.entries(schemas)) assertValidSchema(name, schema)
  assertValidPolicy(cache)
  return { ...input, debug, schemas, context, cache, documents: [documents].flat() }
}
