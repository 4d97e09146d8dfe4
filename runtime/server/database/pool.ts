import pg from 'pg'
import { messageOf, StonecropError } from '../../schema/errors.ts'
import { log } from '../log.ts'
import { Connection } from './connection.ts'

/** A pooler such as PgBouncer names a process of its own invention when a client connects. */
export async function isBehindPooler(client: pg.ClientBase): Promise<boolean> {
  if (/^(?:true|1)$/.test(process.env.DATABASE_KEEPS_SESSIONS ?? '')) return false
  return (
    (await client.query('select pg_backend_pid() as id')).rows[0].id !==
    (client as { processID?: number }).processID
  )
}

/** A pool that finds out by itself whether it leads to a pooler, and whose refusals name the limit. */
export class Pool extends pg.Pool {
  #hasWarned = false

  /** The time limit is set after connecting, since PgBouncer refuses it as a start-up parameter. */
  constructor({ statement_timeout: statementMs, onConnect, ...config }: pg.PoolConfig) {
    super({
      Client: Connection as never,
      ...config,
      onConnect: async (client) => [
        await this.#setUp(client as Connection, statementMs || 0),
        await onConnect?.(client),
      ],
    })
    // `end` does not wait for the sockets, so a database that is stopped next may still be heard from.
    this.on(
      'error',
      (error) =>
        this.ending || log.warn(`An idle database connection was lost (${messageOf(error)}).`),
    )
  }

  override connect(callback?: unknown): never {
    if (callback) return super.connect(callback as never) as never
    return super.connect().catch((error: Error) => {
      if (error.message !== 'timeout exceeded when trying to connect') throw error
      throw new StonecropError(
        'LIMIT',
        `The wait for a database connection is over the limit of ${this.options.connectionTimeoutMillis} (limits.connectionMs). The server is busy; try again.`,
      )
    }) as never
  }

  async #setUp(connection: Connection, statementMs: number): Promise<void> {
    // Whoever has the connection then gets the error from their statement.
    connection.on('error', () => {})
    connection.watchResultSizes()
    connection.isPooled = await isBehindPooler(connection)
    if (!connection.isPooled)
      return void (await connection.query(
        `set statement_timeout = ${Number(statementMs)}` as never,
      ))
    if (this.#hasWarned) return
    const { rows } = await (connection as pg.ClientBase).query(
      "select quote_ident(session_user) as role where current_setting('statement_timeout') = '0'",
    )
    if (rows.length === 0 || this.#hasWarned) return
    this.#hasWarned = true
    log.warn(
      `Behind a connection pooler, limits.statementMs has no effect. Set it in the database: alter role ${rows[0].role} set statement_timeout = ${statementMs}`,
    )
  }
}
