import type pg from 'pg'
import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import {
  makePgAdaptorWithPgClient,
  makePgService as makeStockPgService,
} from 'postgraphile/adaptors/pg'
import { messageOf, SetupError } from '../../schema/errors.ts'
import { DEFAULT_LIMITS, resolveLimits, type Limits } from '../limits.ts'
import { Pool } from './pool.ts'
import { isPostgresError, queryRows, type Database, type WithDatabase } from './sql.ts'
import type { PgSettings } from './transaction.ts'

export type PgService = GraphileConfig.PgServiceConfiguration

const OLDEST_POSTGRES = 15

const REMEDIES = new Map([
  ['ECONNREFUSED', 'Start the server, or correct the host and port in DATABASE_URL.'],
  ['ENOTFOUND', 'Correct the host in DATABASE_URL.'],
  ['28P01', 'Correct the user and password in DATABASE_URL.'],
  ['3D000', 'Create the database, or correct its name in DATABASE_URL.'],
])

/**
 * PostGraphile's `makePgService`, with limits on the time to connect and on the time of a statement, a log of slow ones, and care for PgBouncer.
 *
 * @example makePgService({ connectionString: process.env.DATABASE_URL })
 */
export const makePgService: typeof makeStockPgService = (options) => {
  const { connectionString, pool, poolConfig } = options
  if (
    !pool &&
    connectionString !== undefined &&
    !/^(?:postgres(?:ql)?:\/\/|socket:|\/)/.test(connectionString)
  ) {
    throw new SetupError(
      'The database URL must look like postgres://user:password@host:5432/database. Correct DATABASE_URL.',
    )
  }
  if (pool) return makeStockPgService(options)
  const own = new Pool({
    connectionTimeoutMillis: DEFAULT_LIMITS.connectionMs,
    statement_timeout: DEFAULT_LIMITS.statementMs,
    application_name: 'stonecrop',
    keepAlive: true,
    connectionString,
    ...poolConfig,
  })
  const service = makeStockPgService({ ...options, pool: own })
  return { ...service, release: () => Promise.resolve(service.release?.()).then(() => own.end()) }
}

/** @dataplan/pg's own way from a service to its connections leaves a timer running for five seconds after each use. */
export const clientsOf = (service: PgService): WithPgClient =>
  makePgAdaptorWithPgClient(poolOf(service)) as WithPgClient

/**
 * Lends the connections of a service, for work of our own. A caller's work goes through their session.
 * The work is wrapped because @dataplan/pg 1.1 leaves a connection failing for good if its callback throws synchronously.
 */
export function connectionLenderOf(service: PgService, pgSettings?: PgSettings): WithDatabase {
  return (work) => clientsOf(service)(pgSettings ?? null, async (db) => work(db))
}

export const poolOf = (service: PgService): pg.Pool =>
  (service.adaptorSettings as { pool: pg.Pool }).pool

/** The server and database of a service, without its credentials. */
function describeAddress(service: PgService): string {
  const url = URL.parse(poolOf(service)?.options?.connectionString ?? '')
  return url?.host ? ` at ${url.host}${url.pathname}` : ''
}

function connectionError(service: PgService, cause: unknown): SetupError {
  const { code = '' } = cause as { code?: string }
  const reason = isPostgresError(cause) || !code ? messageOf(cause) : code
  return new SetupError(
    `Cannot connect to PostgreSQL${describeAddress(service)} (${reason}). ${REMEDIES.get(code) ?? 'Check that it is running, and that DATABASE_URL is right.'}`,
    { cause },
  )
}

/** Lends a connection for work at start-up, where a database that cannot be used must give a short message. */
export async function withDatabase<Result>(
  service: PgService,
  work: (db: Database) => Promise<Result>,
): Promise<Result> {
  let isConnected = false
  try {
    return await connectionLenderOf(service)(async (db) => {
      const [server] = await queryRows<{ major: number }>(
        db,
        "select current_setting('server_version_num')::int / 10000 as major",
      )
      isConnected = true
      if (server!.major < OLDEST_POSTGRES)
        throw new SetupError(
          `PostgreSQL${describeAddress(service)} is version ${server!.major}. Upgrade it to ${OLDEST_POSTGRES} or later.`,
        )
      return work(db)
    })
  } catch (error) {
    throw isConnected ? error : connectionError(service, error)
  }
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
