import type { ChangeEvent } from '../schema/api.ts'
import { lookupKey } from '../schema/naming.ts'
import { CHANGES } from './documents.ts'
import { keepSubscribed } from './events.ts'
import type { Transport } from './transport.ts'

export interface Watcher {
  /** Its name, as events have it. */
  doctype: string
  hear: (event: ChangeEvent) => void
}

/** So that going from one page to the next keeps the stream. */
const LINGER_MS = 1000

/** One stream for all that a client watches, and none while its page is hidden: a browser opens only six connections to a host. */
export class ChangeStream {
  readonly #transport: Transport
  readonly #watchers = new Set<Watcher>()
  #current: { doctypes: string[]; stop: AbortController } | undefined
  /** Streams that go on until the current one stands. */
  #earlier: AbortController[] = []
  #hasMissed = false
  #timer: ReturnType<typeof setTimeout> | undefined

  constructor(transport: Transport) {
    this.#transport = transport
    globalThis.document?.addEventListener('visibilitychange', () => this.#adjust())
    globalThis.addEventListener?.('online', () => [this.#close(), this.#adjust()])
  }

  add(watcher: Watcher, signal: AbortSignal): void {
    const adjustIn = (delay: number): void => {
      clearTimeout(this.#timer)
      this.#timer = setTimeout(() => this.#adjust(), delay)
    }
    if (signal.aborted) return
    this.#watchers.add(watcher)
    signal.addEventListener(
      'abort',
      () => this.#watchers.delete(watcher) && this.#watchers.size === 0 && adjustIn(LINGER_MS),
    )
    adjustIn(0)
  }

  #close(): void {
    for (const stop of [...this.#earlier.splice(0), this.#current?.stop]) stop?.abort()
    ;[this.#current, this.#hasMissed] = [undefined, this.#watchers.size > 0]
  }

  #adjust(): void {
    const doctypes = [...new Set([...this.#watchers].map(({ doctype }) => doctype))]
    if (doctypes.length === 0 || globalThis.document?.hidden) return this.#close()
    if (doctypes.every((doctype) => this.#current?.doctypes.includes(doctype))) return
    if (this.#current) this.#earlier.push(this.#current.stop)
    const { stop } = (this.#current = { doctypes, stop: new AbortController() })
    void keepSubscribed<{ result: ChangeEvent }>(
      this.#transport,
      CHANGES,
      { doctypes },
      {
        next: ({ result }) =>
          this.#watchers.forEach(
            ({ doctype, hear }) => lookupKey(doctype) === lookupKey(result.doctype) && hear(result),
          ),
        open: (isAfterBreak) => {
          if (this.#current?.stop === stop)
            for (const earlier of this.#earlier.splice(0)) earlier.abort()
          if (isAfterBreak || this.#hasMissed)
            this.#watchers.forEach(({ doctype, hear }) =>
              hear({ doctype, id: null, action: 'refresh' }),
            )
          this.#hasMissed = false
        },
      },
      stop.signal,
    )
  }
}
