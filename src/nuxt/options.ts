import { resolve } from 'node:path'
import type { NuxtOptions, NuxtPage } from '@nuxt/schema'
import type { FieldMeta } from '../../runtime/schema/definitions/field.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { didYouMean, show } from '../../runtime/schema/wording.ts'
import { resolveLimits, type Limits } from '../../runtime/server/limits.ts'
import { log } from '../../runtime/server/log.ts'
import {
  GRAPHQL_KEYS,
  resolveGraphQLOptions,
  type GraphQLOptions,
  type ResolvedGraphQLOptions,
} from './graphql-options.ts'

/** One doctype file, as a route strategy gets it. */
export interface ParsedDoctype {
  /** The name of the file, without its folder and extension. */
  fileName: string
  /** The JSON of the file, without its `permissions`. */
  data: { name?: string; slug?: string; [key: string]: unknown }
  /** The fields of the doctype, including inherited ones. */
  fields: FieldMeta[]
}

/**
 * Makes an app's routes from its doctypes.
 *
 * @example
 * const routeStrategy: RouteStrategyFn = (doctypes) =>
 *   doctypes.map(({ fileName, data }) => ({
 *     name: fileName,
 *     path: `/records/${fileName}`,
 *     file: '~/pages/Doctype.vue',
 *     meta: { doctype: data },
 *   }))
 */
export type RouteStrategyFn = (doctypes: ParsedDoctype[]) => NuxtPage[]

/** The options under `stonecrop.database`. */
export interface DatabaseOptions {
  /**
   * The URL of the PostgreSQL database, used when DATABASE_URL is not set. It is kept in the
   * private runtime config. With neither, `nuxt dev` runs an embedded PostgreSQL.
   */
  url?: string
  /**
   * The URL of a streaming replica for reads, used when DATABASE_READ_URL is not set. With neither,
   * reads go to the primary.
   */
  readUrl?: string
  /**
   * `true` lets a production build that has no URL run the embedded PostgreSQL, and a string also
   * names its data folder. `false` turns it off in `nuxt dev` too. By default, only `nuxt dev` runs
   * it, in `.data/stonecrop`.
   */
  embedded?: boolean | string
  /**
   * Creates and updates the tables of the doctypes when the server starts.
   * @default true
   */
  migrate?: boolean
  /**
   * The database schemas that PostGraphile reads, beside those of the doctypes.
   * @default ['public']
   */
  schemas?: string[]
  /**
   * The most connections that one instance of the server holds.
   * @default 10
   */
  poolSize?: number
}

/** The options under `stonecrop` in nuxt.config. */
export interface ModuleOptions {
  /**
   * The folder of the app's doctype files. It is looked for both in `srcDir` and in the root.
   * @default 'doctypes'
   */
  doctypesDir?: string
  /**
   * The path, from `srcDir`, of a page of your own that serves each doctype at `/<slug>`.
   * By default, the built-in pages serve them.
   */
  pageComponent?: string
  /**
   * A function of your own that makes the routes from the doctypes. It wins over `pageComponent`.
   * By default, the routes are those of the built-in pages.
   */
  routeStrategy?: RouteStrategyFn
  /**
   * Serves the built-in pages, unless `pageComponent` or `routeStrategy` is set.
   * @default true
   */
  pages?: boolean
  /**
   * Puts the built-in pages under a path, such as `/admin`.
   * @default ''
   */
  routePrefix?: string
  /**
   * Serves DocBuilder at `/docbuilder`. It edits the doctype files in development, and shows them
   * to Administrators in production.
   * @default false
   */
  docbuilder?: boolean
  /**
   * Loads the default theme on the pages that use the components.
   * @default true
   */
  theme?: boolean
  /**
   * Serves the API from a database. `false` makes the module a front end only, for any
   * `DataClient`.
   * @default true
   */
  server?: boolean
  /**
   * Says which database the server uses, and how. Each option in it has its own default.
   * @default {}
   */
  database?: DatabaseOptions
  /**
   * Configures the GraphQL endpoint and typed operations. Each option in it has its own default.
   * @default {}
   */
  graphql?: GraphQLOptions
  /**
   * Identifies callers and applies their permissions. `false` makes every caller an Administrator.
   * @default true
   */
  auth?: boolean
  /**
   * The sizes past which a request is refused. A limit that is left out keeps its default.
   * @default {}
   */
  limits?: Partial<Limits>
}

declare module '@nuxt/schema' {
  interface NuxtConfig {
    stonecrop?: ModuleOptions
    /** Takes the same options as `stonecrop.graphql`, which wins where both set one. */
    grafserv?: GraphQLOptions & { type?: 'postgraphile' }
  }
}

/** The module's options once they are checked and their defaults are filled in. */
export interface ResolvedOptions extends Pick<ModuleOptions, 'pageComponent' | 'routeStrategy'> {
  /** The doctype folders of each layer, starting with the app itself. They need not exist. */
  doctypeFolders: string[][]
  pages: boolean
  routePrefix: string
  docbuilder: boolean
  theme: boolean
  server: boolean
  auth: boolean
  database: DatabaseOptions & { migrate: boolean; schemas: string[] }
  graphql: ResolvedGraphQLOptions
  limits: Partial<Limits>
}

const DEFAULT_ENDPOINT = '/graphql'

const KNOWN_KEYS = {
  stonecrop: [
    'doctypesDir',
    'pageComponent',
    'routeStrategy',
    'pages',
    'routePrefix',
    'docbuilder',
    'theme',
    'server',
    'database',
    'graphql',
    'auth',
    'limits',
  ],
  'stonecrop.database': ['url', 'readUrl', 'embedded', 'migrate', 'schemas', 'poolSize'],
  'stonecrop.graphql': GRAPHQL_KEYS,
}

function warnOfUnknownKeys(path: keyof typeof KNOWN_KEYS, input: object = {}): void {
  const known = KNOWN_KEYS[path]
  for (const key of Object.keys(input)) {
    if (!known.includes(key))
      log.warn(`nuxt.config: ${path} has no option ${show(key)}.${didYouMean(key, known)}`)
  }
}

/** Gives a path a slash at its start and none at its end. The root becomes the empty string. */
function normalizePath(path = ''): string {
  const segments = path.split('/').filter(Boolean)
  return segments.map((segment) => `/${segment}`).join('')
}

function resolveDoctypeFolders(
  { doctypesDir }: ModuleOptions,
  { _layers: layers, rootDir, srcDir }: NuxtOptions,
): string[][] {
  // Nuxt merges the options of layers into the app's, but a layer's folder is that layer's alone.
  const comesFromLayer = layers
    .slice(1)
    .some((layer) => layer.config.stonecrop?.doctypesDir === doctypesDir)
  const appFolder = comesFromLayer ? undefined : doctypesDir

  return layers.map(({ config, cwd }, index) => {
    const isApp = index === 0
    const bases = isApp ? [srcDir, rootDir] : [resolve(cwd, config.srcDir ?? '.'), cwd]
    const folder = config.stonecrop?.doctypesDir ?? (isApp ? appFolder : undefined) ?? 'doctypes'
    const withoutAlias = folder.replace(/^[~@]+\//, '')
    return [...new Set(bases.map((base) => resolve(base, withoutAlias)))]
  })
}

/** Reads the GraphQL options that stand at the top level of nuxt.config, as `grafserv`. */
function readGrafservOptions(nuxtOptions: NuxtOptions): GraphQLOptions {
  const { grafserv } = nuxtOptions as { grafserv?: GraphQLOptions & { type?: string } }
  const { type = 'postgraphile', ...options } = grafserv ?? {}
  if (type !== 'postgraphile')
    throw new SetupError(
      `nuxt.config: grafserv.type must be "postgraphile", not ${show(type)}. To add to the schema, set graphql.preset.`,
    )
  return options
}

/** Without our server the endpoint may be a full URL, so it is then left as it was written. */
function resolveEndpoint(url: string | undefined, hasServer: boolean): string {
  if (!hasServer) return url ?? DEFAULT_ENDPOINT
  return normalizePath(url) || DEFAULT_ENDPOINT
}

/** Checks the options of nuxt.config, and fills in their defaults. */
export function resolveOptions(input: ModuleOptions, nuxtOptions: NuxtOptions): ResolvedOptions {
  const {
    pageComponent,
    routeStrategy,
    pages = true,
    docbuilder = false,
    theme = true,
    server = true,
    database,
    limits = {},
  } = input
  const graphql = { ...readGrafservOptions(nuxtOptions), ...input.graphql }

  warnOfUnknownKeys('stonecrop', input)
  warnOfUnknownKeys('stonecrop.database', database)
  warnOfUnknownKeys('stonecrop.graphql', input.graphql)
  // The server resolves the limits again. This call only makes a wrong one fail the build.
  resolveLimits(limits)
  if (docbuilder && !server)
    throw new SetupError(
      "nuxt.config: `docbuilder` saves through the module's server, and `server` is false. Turn one of the two around.",
    )

  return {
    pageComponent,
    routeStrategy,
    pages,
    docbuilder,
    theme,
    server,
    limits,
    auth: input.auth !== false,
    doctypeFolders: resolveDoctypeFolders(input, nuxtOptions),
    routePrefix: normalizePath(input.routePrefix),
    database: {
      ...database,
      migrate: database?.migrate ?? true,
      schemas: [...new Set(database?.schemas ?? ['public'])],
    },
    graphql: resolveGraphQLOptions({ ...graphql, url: resolveEndpoint(graphql.url, server) }),
  }
}
