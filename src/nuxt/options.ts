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
  /** Without its folder and extension. */
  fileName: string
  /** The JSON of the file, without its `permissions`. */
  data: { name?: string; slug?: string; [key: string]: unknown }
  /** Its fields, inherited ones included. */
  fields: FieldMeta[]
}

export type RouteStrategyFn = (doctypes: ParsedDoctype[]) => NuxtPage[]

export interface DatabaseOptions {
  /** Used when DATABASE_URL is not set. It is kept in the private runtime config. */
  url?: string
  /** A streaming replica for reads, used when DATABASE_READ_URL is not set. */
  readUrl?: string
  /** Lets a production build with no URL run the embedded PostgreSQL. A string names its data folder. */
  embedded?: boolean | string
  /**
   * Create and update the doctypes' tables at start.
   * @default true
   */
  migrate?: boolean
  /**
   * The schemas that PostGraphile reads, beside those of the doctypes.
   * @default ['public']
   */
  schemas?: string[]
  /**
   * The most connections that one instance holds.
   * @default 10
   */
  poolSize?: number
}

export interface ModuleOptions {
  /** The app's doctypes folder, relative to `srcDir` or the root. Default: `doctypes/` in both. */
  doctypesDir?: string
  /** A page, relative to `srcDir`, that serves each doctype at `/<slug>`. */
  pageComponent?: string
  /** Makes the routes from the doctypes. It wins over `pageComponent`. */
  routeStrategy?: RouteStrategyFn
  /**
   * Serve the built-in pages, where neither of the two above is set.
   * @default true
   */
  pages?: boolean
  /** Puts the built-in pages under a path, such as `/admin`. */
  routePrefix?: string
  /**
   * Serve DocBuilder at `/docbuilder`. It edits the doctype files in development, and shows them to Administrators in production.
   * @default false
   */
  docbuilder?: boolean
  /**
   * Load the default theme.
   * @default true
   */
  theme?: boolean
  /**
   * `false` makes the module a front end only, for any `DataClient`.
   * @default true
   */
  server?: boolean
  database?: DatabaseOptions
  graphql?: GraphQLOptions
  /**
   * `false` makes every caller an Administrator.
   * @default true
   */
  auth?: boolean
  limits?: Partial<Limits>
}

declare module '@nuxt/schema' {
  interface NuxtConfig {
    stonecrop?: ModuleOptions
    /** Another place for `stonecrop.graphql`. */
    grafserv?: GraphQLOptions & { type?: 'postgraphile' }
  }
}

export interface ResolvedOptions extends Pick<ModuleOptions, 'pageComponent' | 'routeStrategy'> {
  /** The doctype folders of each layer, the app's first. Not all of them exist. */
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

function warnOfUnknownKeys(path: keyof typeof KNOWN_KEYS, written: object = {}): void {
  for (const key of Object.keys(written).filter((name) => !KNOWN_KEYS[path].includes(name))) {
    log.warn(`nuxt.config: ${path} has no option ${show(key)}.${didYouMean(key, KNOWN_KEYS[path])}`)
  }
}

/** With a slash before and none after; the root is the empty string. */
const toPath = (path = ''): string =>
  path
    .split('/')
    .filter(Boolean)
    .map((segment) => `/${segment}`)
    .join('')

function resolveDoctypeFolders(
  written: ModuleOptions,
  { _layers: layers, rootDir, srcDir }: NuxtOptions,
): string[][] {
  return layers.map(({ config, cwd }, index) => {
    const bases = index === 0 ? [srcDir, rootDir] : [resolve(cwd, config.srcDir ?? '.'), cwd]
    // The merged options may hold a layer's folder, which is that layer's alone.
    const isInherited = layers
      .slice(1)
      .some((layer) => layer.config.stonecrop?.doctypesDir === written.doctypesDir)
    const folder =
      config.stonecrop?.doctypesDir ??
      (index === 0 && !isInherited ? written.doctypesDir : undefined) ??
      'doctypes'
    return [...new Set(bases.map((base) => resolve(base, folder.replace(/^[~@]+\//, ''))))]
  })
}

export function resolveOptions(written: ModuleOptions, nuxtOptions: NuxtOptions): ResolvedOptions {
  const {
    pageComponent,
    routeStrategy,
    pages = true,
    docbuilder = false,
    theme = true,
    server = true,
    database,
    limits = {},
  } = written
  const { type = 'postgraphile', ...grafserv } =
    (nuxtOptions as { grafserv?: GraphQLOptions & { type?: string } }).grafserv ?? {}
  if (type !== 'postgraphile')
    throw new SetupError(
      `nuxt.config: grafserv.type must be "postgraphile", not ${show(type)}. To add to the schema, set graphql.preset.`,
    )
  warnOfUnknownKeys('stonecrop', written)
  warnOfUnknownKeys('stonecrop.database', database)
  warnOfUnknownKeys('stonecrop.graphql', written.graphql)
  resolveLimits(limits)
  if (docbuilder && !server)
    throw new SetupError(
      "nuxt.config: `docbuilder` saves through the module's server, and `server` is false. Turn one of the two around.",
    )

  const graphql = { ...grafserv, ...written.graphql }
  return {
    pageComponent,
    routeStrategy,
    pages,
    docbuilder,
    theme,
    server,
    limits,
    auth: written.auth !== false,
    doctypeFolders: resolveDoctypeFolders(written, nuxtOptions),
    routePrefix: toPath(written.routePrefix),
    database: {
      ...database,
      migrate: database?.migrate ?? true,
      schemas: [...new Set(database?.schemas ?? ['public'])],
    },
    graphql: resolveGraphQLOptions({
      ...graphql,
      url: server ? toPath(graphql.url) || '/graphql' : (graphql.url ?? '/graphql'),
    }),
  }
}
