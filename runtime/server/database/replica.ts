import { setTimeout as sleep } from 'node:timers/promises'
import type { Pool, PoolClient } from 'pg'
import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import { makePgAdaptorWithPgClient } from 'postgraphile/adaptors/pg'
import { messageOf, StonecropError } from '../../schema/errors.ts'
import { log } from '../log.ts'
import { isPostgresError } from './sql.ts'

/** The position in the log (LSN) that a replica must reach to show every acknowledged commit. */
const PRIMARY_LSN_SQL = `
  select (
    case current_setting('synchronous_commit')
      when 'off' then pg_current_wal_insert_lsn()
      else pg_current_wal_flush_lsn()
    end - '0/0'
  )::text as position`

const REPLAYED_LSN_SQL = `
  select (pg_last_wal_replay_lsn() - '0/0')::text as position
  where pg_is_in_recovery()`

/** How long to wait before each check of a replica that has not caught up yet. */
const POLL_DELAYS_MS = [0, 1, 4, 15]
const PAUSE_WHEN_BEHIND_MS = 250
const PAUSE_WHEN_DOWN_MS = 5000

/**
 * The error codes after which a read is tried on the primary: a lost connection (08), a shutdown
 * (57P), a conflict with the replay (40), and what only a primary can do (the others).
 */
const REPLICA_ERROR_CODES = /^(?:08|57P|40|25006|0A000|55000)/

function maySucceedOnPrimary(error: unknown): boolean {
  const cause = error instanceof StonecropError ? error.cause : error
  // An error of ours that has no cause is a refusal, which the primary would only repeat.
  if (cause === undefined) return false
  return !isPostgresError(cause) || REPLICA_ERROR_CODES.test(cause.code)
}

/**
 * Sends a read to the replica if that has replayed all that the primary had committed when the read
 * began, and otherwise to the primary. So everybody sees every acknowledged write, on any instance,
 * and clients need not carry a token.
 */
export class Replica {
  readonly #primaryPool: Pool
  readonly #replicaPool: Pool
  readonly #onReplica = makePgAdaptorWithPgClient({ connect: () => this.#connect() } as Pool)
  /**
   * The last LSN that was seen, by connection, since one address may stand for several replicas.
   */
  readonly #replayedLsns = new WeakMap<PoolClient, bigint>()
  #latestLsnQuery: Promise<unknown> = Promise.resolve()
  /** The query that will start when the running one ends. */
  #queuedLsnQuery: Promise<bigint> | undefined
  /** Until this time, reads go straight to the primary. */
  #pausedUntil = 0

  constructor(primaryPool: Pool, replicaPool: Pool) {
    this.#primaryPool = primaryPool
    this.#replicaPool = replicaPool
  }

  /**
   * Lends connections to the replica where it can. The work must only read, as it may run twice.
   */
  withFallback(onPrimary: WithPgClient): WithPgClient {
    return (pgSettings, work) => {
      if (this.#isPaused()) return onPrimary(pgSettings, work)
      return this.#onReplica(pgSettings, work).catch((error: unknown) => {
        if (!maySucceedOnPrimary(error)) throw error
        return onPrimary(pgSettings, work)
      })
    }
  }

  #isPaused(): boolean {
    return Date.now() < this.#pausedUntil
  }

  /**
   * Reads that arrive during an LSN query wait for the next one and share it. The running query may
   * have started before their last write committed.
   */
  #readPrimaryLsn(): Promise<bigint> {
    if (this.#queuedLsnQuery) return this.#queuedLsnQuery
    const query = this.#latestLsnQuery.then(async () => {
      this.#queuedLsnQuery = undefined
      const statement = { name: 'stonecrop_written', text: PRIMARY_LSN_SQL }
      const { rows } = await this.#primaryPool.query(statement)
      return BigInt(rows[0].position)
    })
    this.#queuedLsnQuery = query
    this.#latestLsnQuery = query.catch(() => {})
    return query
  }

  async #hasReplayed(client: PoolClient, lsn: bigint): Promise<boolean> {
    const lastSeen = this.#replayedLsns.get(client)
    if (lastSeen !== undefined && lastSeen >= lsn) return true
    for (const delay of POLL_DELAYS_MS) {
      if (delay > 0) await sleep(delay)
      const { rows } = await client.query({ name: 'stonecrop_replayed', text: REPLAYED_LSN_SQL })
      if (rows.length === 0) throw new Error('it is not a streaming replica')
      const replayed = BigInt(rows[0].position)
      this.#replayedLsns.set(client, replayed)
      if (replayed >= lsn) return true
    }
    return false
  }

  /**
   * Returns a connection to a replica that has caught up, or throws so that the primary is used.
   */
  async #connect(): Promise<PoolClient> {
    const lsn = await this.#readPrimaryLsn()
    let client: PoolClient | undefined
    try {
      client = await this.#replicaPool.connect()
      if (await this.#hasReplayed(client, lsn)) return client
      this.#pausedUntil = Math.max(this.#pausedUntil, Date.now() + PAUSE_WHEN_BEHIND_MS)
    } catch (error) {
      if (!this.#isPaused()) {
        const reason = messageOf(error)
        log.warn(`DATABASE_READ_URL cannot be used (${reason}), so reads go to the primary.`)
      }
      this.#pausedUntil = Date.now() + PAUSE_WHEN_DOWN_MS
    }
    client?.release()
    throw new Error('The replica is behind, or down.')
  }
}
