import type { ChangeEvent } from '../../schema/api.ts'
import type { Session } from '../access/session.ts'
import type { Table } from '../database/tables.ts'

const MAX_QUEUED_EVENTS = 200

/** The event that tells a subscriber to read a doctype's records again. */
export function refreshOf({ name }: Table): ChangeEvent {
  return { doctype: name, id: null, action: 'refresh' }
}

/**
 * The queue of one subscription's events. If too many are waiting to be taken, they are replaced
 * by one `refresh` for each doctype.
 */
export class Subscriber implements AsyncIterableIterator<ChangeEvent> {
  readonly session: Session
  readonly tables: readonly Table[]
  /** The id of the record, if the subscription follows just one. */
  readonly id: string | undefined
  readonly #onEnd: () => void
  #queue: ChangeEvent[] = []
  #wake: (() => void) | undefined
  #hasEnded = false

  constructor(
    session: Session,
    tables: readonly Table[],
    id: string | undefined,
    onEnd: () => void,
  ) {
    this.session = session
    this.tables = tables
    this.id = id
    this.#onEnd = onEnd
  }

  push(events: readonly ChangeEvent[]): void {
    const isFull = this.#queue.length > MAX_QUEUED_EVENTS + this.tables.length
    this.#queue = isFull ? this.tables.map(refreshOf) : this.#queue.concat(events)
    this.#wake?.()
  }

  async next(): Promise<IteratorResult<ChangeEvent>> {
    while (!this.#hasEnded) {
      const event = this.#queue.shift()
      if (event) return { done: false, value: event }
      await new Promise<void>((resolve) => {
        this.#wake = resolve
      })
    }
    return { done: true, value: undefined }
  }

  async return(): Promise<IteratorResult<ChangeEvent>> {
    if (!this.#hasEnded) this.#onEnd()
    this.#hasEnded = true
    this.#wake?.()
    return { done: true, value: undefined }
  }

  [Symbol.asyncIterator](): this {
    return this
  }
}
