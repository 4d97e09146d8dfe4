import { setTimeout as sleep } from 'node:timers/promises'
import type { Pool, PoolClient } from 'pg'
import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import { makePgAdaptorWithPgClient } from 'postgraphile/adaptors/pg'
import { messageOf, StonecropError } from '../../schema/errors.ts'
import { log } from '../log.ts'
import { isPostgresError } from './sql.ts'

/** How far the log must be replayed for every acknowledged commit to show. */
const WRITTEN = `select (case current_setting('synchronous_commit') when 'off' then pg_current_wal_insert_lsn() else pg_current_wal_flush_lsn() end - '0/0')::text as position`
const REPLAYED =
  "select (pg_last_wal_replay_lsn() - '0/0')::text as position where pg_is_in_recovery()"
const WAITS_MS = [0, 1, 4, 15]
const [REST_WHEN_BEHIND_MS, REST_WHEN_DOWN_MS] = [250, 5000]
/** A lost connection, a shutdown, a conflict with the replay, and what only a primary can do. */
const FAULTS_OF_A_REPLICA = /^(?:08|57P|40|25006|0A000|55000)/

/**
 * Sends a read to the replica if that has replayed all that the primary had committed when the read began, and else to the primary.
 * So everybody sees every acknowledged write, on any instance, with no token to carry.
 */
export class Replica {
  readonly #primary: Pool
  readonly #pool: Pool
  readonly #lend = makePgAdaptorWithPgClient({ connect: () => this.#connect() } as Pool)
  /** By connection, since one address may stand for several replicas. */
  readonly #replayed = new WeakMap<PoolClient, bigint>()
  #asking: Promise<unknown> = Promise.resolve()
  #waiting: Promise<bigint> | undefined
  #restsUntil = 0

  constructor(primary: Pool, pool: Pool) {
    this.#primary = primary
    this.#pool = pool
  }

  /** For work that only reads, and so may be done twice. */
  before(onPrimary: WithPgClient): WithPgClient {
    return (pgSettings, work) =>
      Date.now() < this.#restsUntil
        ? onPrimary(pgSettings, work)
        : this.#lend(pgSettings, work).catch((error: unknown) => {
            const cause = error instanceof StonecropError ? error.cause : error
            if (
              cause === undefined ||
              (isPostgresError(cause) && !FAULTS_OF_A_REPLICA.test(cause.code))
            )
              throw error
            return onPrimary(pgSettings, work)
          })
  }

  /** All who come while a question is out share the next one, since its answer may be older than their last write. */
  #askPrimary(): Promise<bigint> {
    if (this.#waiting) return this.#waiting
    const answer = (this.#waiting = this.#asking.then(async () => {
      this.#waiting = undefined
      return BigInt(
        (await this.#primary.query({ name: 'stonecrop_written', text: WRITTEN })).rows[0].position,
      )
    }))
    this.#asking = answer.catch(() => {})
    return answer
  }

  async #hasReplayed(client: PoolClient, position: bigint): Promise<boolean> {
    if ((this.#replayed.get(client) ?? -1n) >= position) return true
    for (const wait of WAITS_MS) {
      if (wait > 0) await sleep(wait)
      const [row] = (await client.query({ name: 'stonecrop_replayed', text: REPLAYED })).rows
      if (!row) throw new Error('it is not a streaming replica')
      this.#replayed.set(client, BigInt(row.position))
      if (BigInt(row.position) >= position) return true
    }
    return false
  }

  async #connect(): Promise<PoolClient> {
    const position = await this.#askPrimary()
    let client: PoolClient | undefined
    try {
      client = await this.#pool.connect()
      if (await this.#hasReplayed(client, position)) return client
      this.#restsUntil = Math.max(this.#restsUntil, Date.now() + REST_WHEN_BEHIND_MS)
    } catch (error) {
      if (Date.now() >= this.#restsUntil)
        log.warn(
          `DATABASE_READ_URL cannot be used (${messageOf(error)}), so reads go to the primary.`,
        )
      this.#restsUntil = Date.now() + REST_WHEN_DOWN_MS
    }
    client?.release()
    throw new Error('The replica is behind, or down.')
  }
}
