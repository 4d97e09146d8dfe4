import pg from 'pg'
import { messageOf, StonecropError } from '../../schema/errors.ts'
import { log } from '../log.ts'
import { Connection } from './connection.ts'

/** node-postgres gives this error no code. */
const POOL_TIMEOUT_MESSAGE = 'timeout exceeded when trying to connect'

/**
 * A pooler such as PgBouncer makes up the process id that it tells a client, so it differs from the
 * real one.
 */
export async function isBehindPooler(client: pg.ClientBase): Promise<boolean> {
  if (/^(?:true|1)$/.test(process.env.DATABASE_KEEPS_SESSIONS ?? '')) return false
  const { rows } = await client.query('select pg_backend_pid() as id')
  const { processID: toldId } = client as { processID?: number }
  return rows[0].id !== toldId
}

/**
 * A pool that finds out by itself whether it leads to a pooler, and whose refusals name the limit.
 */
export class Pool extends pg.Pool {
  #hasWarned = false

  /** The time limit is set after connecting, since PgBouncer refuses it as a start-up parameter. */
  constructor({ statement_timeout: statementMs, onConnect, ...config }: pg.PoolConfig) {
    super({
      Client: Connection as never,
      ...config,
      onConnect: async (client) => {
        await this.#setUp(client as Connection, statementMs || 0)
        await onConnect?.(client)
      },
    })
    this.on('error', (error) => {
      // `end` does not wait for the sockets, so a database that is stopped next may still be heard
      // from.
      if (!this.ending) log.warn(`An idle database connection was lost (${messageOf(error)}).`)
    })
  }

  override connect(callback?: unknown): never {
    if (callback) return super.connect(callback as never) as never
    return super.connect().catch((error: Error) => {
      if (error.message !== POOL_TIMEOUT_MESSAGE) throw error
      const limit = this.options.connectionTimeoutMillis
      throw new StonecropError(
        'LIMIT',
        `The wait for a database connection is over the limit of ${limit} (limits.connectionMs). ` +
          'The server is busy; try again.',
      )
    }) as never
  }

  async #setUp(connection: Connection, statementMs: number): Promise<void> {
    // Without a listener, a lost connection ends the process. Its user gets the error from their
    // statement.
    connection.on('error', () => {})
    connection.watchResultSizes()
    connection.isPooled = await isBehindPooler(connection)
    const client = connection as pg.ClientBase
    if (connection.isPooled) {
      await this.#warnOfMissingTimeout(client, statementMs)
    } else {
      await client.query(`set statement_timeout = ${Number(statementMs)}`)
    }
  }

  /**
   * A pooler passes a session's settings on to other clients, so the time limit must come from the
   * role.
   */
  async #warnOfMissingTimeout(client: pg.ClientBase, statementMs: number): Promise<void> {
    if (this.#hasWarned) return
    const { rows } = await client.query(
      "select quote_ident(session_user) as role where current_setting('statement_timeout') = '0'",
    )
    // Another connection may have warned meanwhile.
    if (rows.length === 0 || this.#hasWarned) return
    this.#hasWarned = true
    log.warn(
      'Behind a connection pooler, limits.statementMs has no effect. Set it in the database: ' +
        `alter role ${rows[0].role} set statement_timeout = ${statementMs}`,
    )
  }
}
