import type { CacheSettings } from '../../runtime/nuxt/app/graphql/query-cache.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { offerChoices, show } from '../../runtime/schema/wording.ts'
import type { RemoteSettings } from '../../runtime/server/stitching/types.ts'
import { DEFAULT_DOCUMENTS } from '../codegen/document-files.ts'

export interface LocalSchemaOptions extends Pick<RemoteSettings, 'roles'> {
  type: 'local'
  /** A file that exports a `GraphQLSchema` named `schema`. */
  path: string
}

export interface RemoteSchemaOptions extends RemoteSettings {
  type: 'remote'
  /** Files whose default export comes from `defineRemoteExecutorHooks`. */
  hooks?: string[]
  /** A file with its schema, in place of introspection when the app is built. */
  sdl?: string
}

/** Paths are relative to the root. */
export interface GraphQLOptions {
  /**
   * The path of the endpoint.
   * @default '/graphql'
   */
  url?: string
  /** Logs plans and errors, and turns on Explain in Ruru. A production build refuses it. */
  debug?: boolean
  /** A file whose default export is a Graphile preset; or a preset that is plain data. */
  preset?: string | Record<string, unknown>
  /** Globs of the files with operations and fragments. Default: every `.gql` and `.graphql` file. */
  documents?: string | string[]
  /** Other schemas to serve at the same endpoint, by name. */
  schemas?: Record<string, LocalSchemaOptions | RemoteSchemaOptions>
  /** Files whose default export comes from `defineGraphQLContext`. */
  context?: string[]
  /** For `useAsyncGraphQLQuery`. */
  cache?: CacheSettings
  /** Where to keep the schema as SDL. */
  saveSDL?: string
  /** Where to keep a graphql-config file, for editors. */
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

const POLICIES = ['no-cache', 'cache-first', 'network-first', 'swr']

function checkSchema([name, schema]: [string, LocalSchemaOptions | RemoteSchemaOptions]): void {
  const isSound =
    schema.type === 'local'
      ? typeof schema.path === 'string'
      : schema.type === 'remote' && URL.parse(schema.url)?.protocol.startsWith('http')
  if (!/^[a-z][\w-]*$/i.test(name))
    throw new SetupError(
      `nuxt.config: graphql.schemas has the name ${show(name)}. Use letters, digits and dashes, since it may become part of a type's name.`,
    )
  if (!isSound)
    throw new SetupError(
      `nuxt.config: graphql.schemas.${name} must be { type: 'local', path } or { type: 'remote', url }, with a URL that starts with http.`,
    )
}

export function resolveGraphQLOptions(
  written: GraphQLOptions & { url: string },
): ResolvedGraphQLOptions {
  const {
    debug = false,
    schemas = {},
    context = [],
    cache = {},
    documents = DEFAULT_DOCUMENTS,
  } = written
  Object.entries(schemas).forEach(checkSchema)
  if (cache.policy !== undefined && !POLICIES.includes(cache.policy))
    throw new SetupError(
      `nuxt.config: graphql.cache has no policy ${show(cache.policy)}.${offerChoices(cache.policy, POLICIES)}`,
    )
  return { ...written, debug, schemas, context, cache, documents: [documents].flat() }
}
