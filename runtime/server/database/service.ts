import type pg from 'pg'
import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import {
  makePgAdaptorWithPgClient,
  makePgService as makeStockPgService,
} from 'postgraphile/adaptors/pg'
import { messageOf, SetupError } from '../../schema/errors.ts'
import { DEFAULT_LIMITS, resolveLimits, type Limits } from '../limits.ts'
import { Pool } from './pool.ts'
import { isPostgresError, queryOneRow, type Database, type WithDatabase } from './sql.ts'
import type { PgSettings } from './transaction.ts'

export type PgService = GraphileConfig.PgServiceConfiguration

export interface PoolSettings {
  poolSize?: number
  schemas?: string[]
  limits?: Partial<Limits>
}

const MIN_POSTGRES_VERSION = 15
const MAJOR_VERSION_SQL = "select current_setting('server_version_num')::int / 10000 as major"

/** A connection string is a URL, or the path of a socket. */
const CONNECTION_STRING_START = /^(?:postgres(?:ql)?:\/\/|socket:|\/)/

const REMEDIES_BY_ERROR_CODE = new Map([
  ['ECONNREFUSED', 'Start the server, or correct the host and port in DATABASE_URL.'],
  ['ENOTFOUND', 'Correct the host in DATABASE_URL.'],
  ['28P01', 'Correct the user and password in DATABASE_URL.'],
  ['3D000', 'Create the database, or correct its name in DATABASE_URL.'],
])
const GENERAL_REMEDY = 'Check that it is running, and that DATABASE_URL is right.'

/**
 * PostGraphile's `makePgService`, with a pool that limits the time to connect and the time of a
 * statement, logs slow statements, and works behind PgBouncer. A `pool` of your own is used as it
 * is, without any of these.
 *
 * @example makePgService({ connectionString: process.env.DATABASE_URL })
 */
export const makePgService: typeof makeStockPgService = (options) => {
  if (options.pool) return makeStockPgService(options)
  const { connectionString, poolConfig } = options
  if (connectionString !== undefined && !CONNECTION_STRING_START.test(connectionString)) {
    throw new SetupError(
      'The database URL must look like postgres://user:password@host:5432/database. ' +
        'Correct DATABASE_URL.',
    )
  }

  const pool = new Pool({
    connectionTimeoutMillis: DEFAULT_LIMITS.connectionMs,
    statement_timeout: DEFAULT_LIMITS.statementMs,
    application_name: 'stonecrop',
    keepAlive: true,
    connectionString,
    ...poolConfig,
  })
  const service = makeStockPgService({ ...options, pool })
  return {
    ...service,
    async release() {
      await service.release?.()
      await pool.end()
    },
  }
}

/** Makes a service from the module's own options. */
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

export function poolOf(service: PgService): pg.Pool {
  return (service.adaptorSettings as { pool: pg.Pool }).pool
}

/**
 * Takes connections straight from a service's pool. The function that @dataplan/pg has for this
 * leaves a timer running for five seconds after each use.
 */
export function clientsOf(service: PgService): WithPgClient {
  return makePgAdaptorWithPgClient(poolOf(service)) as WithPgClient
}

/** Lends connections for work of our own. A caller's work goes through their session instead. */
export function connectionLenderOf(service: PgService, pgSettings?: PgSettings): WithDatabase {
  // The callback must be async. If one throws synchronously, @dataplan/pg 1.1 leaves its connection
  // failing for good.
  return (work) => clientsOf(service)(pgSettings ?? null, async (db) => work(db))
}

/** The server and database of a service, for a message, and so without its credentials. */
function describeAddress(service: PgService): string {
  const url = URL.parse(poolOf(service)?.options?.connectionString ?? '')
  return url?.host ? ` at ${url.host}${url.pathname}` : ''
}

function connectionError(service: PgService, cause: unknown): SetupError {
  const { code = '' } = cause as { code?: string }
  const isSystemError = code && !isPostgresError(cause)
  const reason = isSystemError ? code : messageOf(cause)
  const remedy = REMEDIES_BY_ERROR_CODE.get(code) ?? GENERAL_REMEDY
  const message = `Cannot connect to PostgreSQL${describeAddress(service)} (${reason}). ${remedy}`
  return new SetupError(message, { cause })
}

function assertSupportedVersion(service: PgService, major: number): void {
  if (major >= MIN_POSTGRES_VERSION) return
  throw new SetupError(
    `PostgreSQL${describeAddress(service)} is version ${major}. ` +
      `Upgrade it to ${MIN_POSTGRES_VERSION} or later.`,
  )
}

/**
 * Lends a connection for work at start-up. If the database cannot be reached or is too old, it
 * throws a short message with a remedy.
 */
export async function withDatabase<Result>(
  service: PgService,
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  let isConnected = false
  try {
    return await connectionLenderOf(service)(async (db) => {
      const { major } = await queryOneRow<{ major: number }>(db, MAJOR_VERSION_SQL)
      isConnected = true
      assertSupportedVersion(service, major)
      return work(db)
    })
  } catch (error) {
    throw isConnected ? error : connectionError(service, error)
  }
}
