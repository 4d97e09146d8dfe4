import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { messageOf } from '../../schema/errors.ts'
import { isBehindPooler } from '../database/pool.ts'
import { poolOf, type PgService } from '../database/service.ts'
import { log } from '../log.ts'
import { CHANNEL } from '../write/store/notices.ts'

export interface NoticeReceiver {
  hear: (payload: string) => void
  /** The connection was lost and is back. What was sent meanwhile is gone. */
  catchUp: () => void
}

const PROBE_MS = 15_000
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [100, 5000]

const listeners = new WeakMap<PgService, Listener>()

/** The one listening connection of an instance. It is outside the pool, and open only while somebody subscribes. */
export class Listener {
  readonly #config: pg.ClientConfig
  readonly #hearers = new Set<NoticeReceiver>()
  #run: { stop: AbortController; ready: Promise<void> } | undefined

  static of(service: PgService): Listener {
    if (!listeners.has(service)) listeners.set(service, new Listener(service))
    return listeners.get(service)!
  }

  private constructor(service: PgService) {
    const { options } = poolOf(service)
    // The pool hides its password from a spread.
    this.#config = {
      ...options,
      password: options.password,
      connectionString: process.env.DATABASE_LISTEN_URL || options.connectionString,
      application_name: 'stonecrop listener',
      query_timeout: PROBE_MS,
    }
  }

  /** Resolves after the first attempt to listen. If that failed, the hearer catches up later. */
  add(hearer: NoticeReceiver): Promise<void> {
    this.#hearers.add(hearer)
    if (!this.#run) {
      const stop = new AbortController()
      this.#run = {
        stop,
        ready: new Promise((resolve) => void this.#keepListening(stop.signal, resolve)),
      }
    }
    return this.#run.ready
  }

  remove(hearer: NoticeReceiver): void {
    this.#hearers.delete(hearer)
    if (this.#hearers.size > 0) return
    this.#run?.stop.abort()
    this.#run = undefined
  }

  async #keepListening(signal: AbortSignal, onTried: () => void): Promise<void> {
    for (let delay = 0; !signal.aborted;) {
      const hasMissed = delay > 0
      await this.#listen(signal, () => {
        delay = 0
        onTried()
        if (hasMissed) this.#hearers.forEach((hearer) => hearer.catchUp())
      }).catch(
        (error) =>
          signal.aborted ||
          delay > 0 ||
          log.warn(
            `Live updates have lost their connection, and will reconnect (${messageOf(error)}).`,
          ),
      )
      onTried()
      await sleep((delay = Math.min(LAST_RETRY_MS, delay * 2 || FIRST_RETRY_MS)), undefined, {
        signal,
      }).catch(() => {})
    }
  }

  /** Ends only by throwing. A connection that died without a word shows in the probe. */
  async #listen(signal: AbortSignal, onListening: () => void): Promise<void> {
    const [client, broken] = [new pg.Client(this.#config), new AbortController()]
    client.on('error', (error) => broken.abort(error))
    client.on(
      'notification',
      ({ payload = '' }) =>
        signal.aborted || this.#hearers.forEach((hearer) => hearer.hear(payload)),
    )
    try {
      await client.connect()
      if (!process.env.DATABASE_LISTEN_URL && (await isBehindPooler(client)))
        log.warn(
          'A pooler in transaction mode passes on no live updates. Set DATABASE_LISTEN_URL to the database itself.',
        )
      await client.query(`listen ${CHANNEL}`)
      onListening()
      for (;;) {
        await sleep(PROBE_MS, undefined, {
          signal: AbortSignal.any([signal, broken.signal]),
        }).catch((error) => Promise.reject(error.cause))
        await client.query('select')
      }
    } finally {
      client.end().catch(() => {})
    }
  }
}
