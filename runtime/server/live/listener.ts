import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import { messageOf } from '../../schema/errors.ts'
import { isBehindPooler } from '../database/pool.ts'
import { poolOf, type PgService } from '../database/service.ts'
import { log } from '../log.ts'
import { CHANNEL } from '../write/store/notices.ts'

export interface NoticeReceiver {
  receive: (payload: string) => void
  /** Called when a lost connection is back. The notices that were sent meanwhile are gone. */
  catchUp: () => void
}

/** The loop that keeps a connection open. */
interface ListeningLoop {
  stop: AbortController
  /** Resolves after the first attempt to listen, whether or not that succeeded. */
  ready: Promise<void>
}

const PROBE_INTERVAL_MS = 15_000
const MIN_RETRY_MS = 100
const MAX_RETRY_MS = 5000

const listeners = new WeakMap<PgService, Listener>()

function nextRetryDelay(lastDelay: number): number {
  return lastDelay === 0 ? MIN_RETRY_MS : Math.min(MAX_RETRY_MS, lastDelay * 2)
}

async function warnIfBehindPooler(client: pg.Client): Promise<void> {
  if (process.env.DATABASE_LISTEN_URL) return
  if (await isBehindPooler(client)) {
    log.warn(
      'A pooler in transaction mode passes on no live updates. ' +
        'Set DATABASE_LISTEN_URL to the database itself.',
    )
  }
}

/**
 * Sends a query now and then, since a connection can die without an error. It ends by throwing
 * either the error of a query or the reason for which the signal was aborted.
 */
async function probeUntilAborted(client: pg.Client, signal: AbortSignal): Promise<never> {
  while (true) {
    await sleep(PROBE_INTERVAL_MS, undefined, { signal }).catch((error: Error) => {
      throw error.cause
    })
    await client.query('select')
  }
}

/**
 * The one listening connection of an instance. It is outside the pool, and is open only while
 * somebody subscribes.
 */
export class Listener {
  readonly #config: pg.ClientConfig
  readonly #receivers = new Set<NoticeReceiver>()
  #loop: ListeningLoop | undefined

  static of(service: PgService): Listener {
    let listener = listeners.get(service)
    if (!listener) {
      listener = new Listener(service)
      listeners.set(service, listener)
    }
    return listener
  }

  private constructor(service: PgService) {
    const { options } = poolOf(service)
    // The pool hides its password from a spread.
    this.#config = {
      ...options,
      password: options.password,
      connectionString: process.env.DATABASE_LISTEN_URL || options.connectionString,
      application_name: 'stonecrop listener',
      query_timeout: PROBE_INTERVAL_MS,
    }
  }

  /** Resolves after the first attempt to listen. If that failed, the receiver catches up later. */
  add(receiver: NoticeReceiver): Promise<void> {
    this.#receivers.add(receiver)
    this.#loop ??= this.#startLoop()
    return this.#loop.ready
  }

  remove(receiver: NoticeReceiver): void {
    this.#receivers.delete(receiver)
    if (this.#receivers.size > 0) return
    this.#loop?.stop.abort()
    this.#loop = undefined
  }

  #startLoop(): ListeningLoop {
    const stop = new AbortController()
    const ready = new Promise<void>((resolve) => {
      void this.#keepListening(stop.signal, resolve)
    })
    return { stop, ready }
  }

  /** Reconnects after each failure, with a growing delay, until the signal is aborted. */
  async #keepListening(signal: AbortSignal, onAttempted: () => void): Promise<void> {
    // The delay is 0 at the start, and whenever the connection works.
    let retryDelay = 0
    const onListening = (): void => {
      const isReconnection = retryDelay > 0
      retryDelay = 0
      onAttempted()
      if (!isReconnection) return
      for (const receiver of this.#receivers) receiver.catchUp()
    }

    while (!signal.aborted) {
      try {
        await this.#listen(signal, onListening)
      } catch (error) {
        const isNewFailure = !signal.aborted && retryDelay === 0
        if (isNewFailure) {
          log.warn(
            `Live updates have lost their connection, and will reconnect (${messageOf(error)}).`,
          )
        }
      }
      onAttempted()
      retryDelay = nextRetryDelay(retryDelay)
      await sleep(retryDelay, undefined, { signal }).catch(() => {})
    }
  }

  /** Listens on one connection. It ends only by throwing. */
  async #listen(signal: AbortSignal, onListening: () => void): Promise<void> {
    const client = new pg.Client(this.#config)
    const broken = new AbortController()
    client.on('error', (error) => broken.abort(error))
    client.on('notification', ({ payload = '' }) => {
      if (signal.aborted) return
      for (const receiver of this.#receivers) receiver.receive(payload)
    })
    try {
      await client.connect()
      await warnIfBehindPooler(client)
      await client.query(`listen ${CHANNEL}`)
      onListening()
      await probeUntilAborted(client, AbortSignal.any([signal, broken.signal]))
    } finally {
      client.end().catch(() => {})
    }
  }
}
