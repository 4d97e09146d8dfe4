import type { ChangeEvent } from '../schema/api.ts'
import { lookupKey } from '../schema/naming.ts'
import { CHANGES } from './documents.ts'
import { keepSubscribed, type SubscriptionListener } from './events.ts'
import type { Transport } from './transport.ts'

export interface Watcher {
  /** The doctype's name, as events have it. */
  doctype: string
  onChange: (event: ChangeEvent) => void
}

/** How long the stream outlives its last watcher, so that going to the next page keeps it. */
const LINGER_MS = 1000

/**
 * One stream for all the doctypes that a client watches, and none while its page is hidden.
 * A browser opens only six connections to a host, and all its tabs share them.
 */
export class ChangeStream {
  readonly #transport: Transport
  readonly #watchers = new Set<Watcher>()
  #current: { doctypes: string[]; controller: AbortController } | undefined
  /** Streams that the current one replaces. They stay until it opens, so no event is lost. */
  #replaced: AbortController[] = []
  /** Whether there were watchers while the stream was closed. */
  #hasMissedEvents = false
  #timer: ReturnType<typeof setTimeout> | undefined

  constructor(transport: Transport) {
    this.#transport = transport
    globalThis.document?.addEventListener('visibilitychange', () => this.#sync())
    globalThis.addEventListener?.('online', () => {
      this.#close()
      this.#sync()
    })
  }

  /** Adds a watcher until the signal is aborted. */
  add(watcher: Watcher, signal: AbortSignal): void {
    if (signal.aborted) return
    this.#watchers.add(watcher)
    signal.addEventListener('abort', () => {
      this.#watchers.delete(watcher)
      if (this.#watchers.size === 0) this.#scheduleSync(LINGER_MS)
    })
    // Watchers that are added together, as by the components of one page, open a single stream.
    this.#scheduleSync(0)
  }

  #scheduleSync(delayMs: number): void {
    clearTimeout(this.#timer)
    this.#timer = setTimeout(() => this.#sync(), delayMs)
  }

  /** Opens, replaces or closes the stream, so that it covers what is watched now. */
  #sync(): void {
    const doctypes = [...new Set([...this.#watchers].map(({ doctype }) => doctype))]
    if (doctypes.length === 0 || globalThis.document?.hidden) return this.#close()
    const isCovered = doctypes.every((doctype) => this.#current?.doctypes.includes(doctype))
    if (!isCovered) this.#open(doctypes)
  }

  #open(doctypes: string[]): void {
    if (this.#current) this.#replaced.push(this.#current.controller)
    const controller = new AbortController()
    this.#current = { doctypes, controller }

    const listener: SubscriptionListener<{ result: ChangeEvent }> = {
      next: ({ result }) => this.#emit(result),
      open: (isAfterBreak) => {
        if (this.#current?.controller === controller) this.#closeReplaced()
        if (isAfterBreak || this.#hasMissedEvents) this.#emitRefresh()
        this.#hasMissedEvents = false
      },
    }
    void keepSubscribed(this.#transport, CHANGES, { doctypes }, listener, controller.signal)
  }

  #close(): void {
    this.#closeReplaced()
    this.#current?.controller.abort()
    this.#current = undefined
    this.#hasMissedEvents = this.#watchers.size > 0
  }

  #closeReplaced(): void {
    for (const controller of this.#replaced) controller.abort()
    this.#replaced = []
  }

  #emit(event: ChangeEvent): void {
    for (const { doctype, onChange } of this.#watchers) {
      if (lookupKey(doctype) === lookupKey(event.doctype)) onChange(event)
    }
  }

  /** Tells every watcher that any of its records may have changed. */
  #emitRefresh(): void {
    for (const { doctype, onChange } of this.#watchers) {
      onChange({ doctype, id: null, action: 'refresh' })
    }
  }
}
