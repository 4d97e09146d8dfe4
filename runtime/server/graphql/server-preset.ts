import { makePgService, type PgService } from '../database/service.ts'
import { resolveLimits, type Limits } from '../limits.ts'
import { createDebugPreset } from './debug.ts'
import { createStonecropPlugin, type StonecropPluginOptions } from './plugin.ts'
import { createStonecropPreset } from './preset.ts'

/** The settings that the Nuxt module and `stonecrop serve` share. */
export interface ServerSettings extends Pick<
  StonecropPluginOptions,
  'auth' | 'migrate' | 'limits' | 'storage' | 'basePath' | 'readService'
> {
  /** The path of the endpoint. */
  url: string
  hasRuru: boolean
  debug?: boolean
  /** The app's own additions. */
  preset?: GraphileConfig.Preset
}

export interface PoolSettings {
  poolSize?: number
  schemas?: string[]
  limits?: Partial<Limits>
}

export function createService(
  connectionString: string,
  { poolSize, schemas, limits }: PoolSettings = {},
): PgService {
  const { statementMs, connectionMs } = resolveLimits(limits)
  return makePgService({
    connectionString,
    schemas,
    poolConfig: {
      max: poolSize,
      statement_timeout: statementMs,
      connectionTimeoutMillis: connectionMs,
    },
  })
}

const ruruFilesPath = (url: string): string => `${url}/ruru-static/`

export function createServerPreset(
  service: PgService,
  {
    auth,
    migrate,
    limits,
    storage,
    basePath,
    readService,
    url,
    hasRuru,
    debug,
    preset,
  }: ServerSettings,
): GraphileConfig.Preset {
  const ours: GraphileConfig.Preset = {
    extends: [createStonecropPreset(), ...(debug ? [createDebugPreset()] : [])],
    plugins: [createStonecropPlugin({ auth, migrate, limits, storage, basePath, readService })],
    pgServices: [service],
    grafserv: {
      graphqlPath: url,
      graphiqlPath: url,
      graphiqlStaticPath: ruruFilesPath(url),
      graphiql: hasRuru,
      graphiqlOnGraphQLGET: hasRuru,
      maxRequestLength: resolveLimits(limits).bodyBytes,
    },
  }
  return preset ? { extends: [ours, preset] } : ours
}
