import type { ChangeEvent } from '../../schema/api.ts'
import type { Session } from '../access/session.ts'
import type { Table } from '../database/tables.ts'

const MOST_WAITING = 200

export const refreshOf = ({ name }: Table): ChangeEvent => ({
  doctype: name,
  id: null,
  action: 'refresh',
})

/** One subscription's events. Past a fixed number that are not taken, they give way to a `refresh` for each doctype. */
export class Subscriber implements AsyncIterableIterator<ChangeEvent> {
  readonly session: Session
  readonly tables: readonly Table[]
  /** The one record that it follows. */
  readonly id: string | undefined
  readonly #onEnd: () => void
  #waiting: ChangeEvent[] = []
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
    this.#waiting =
      this.#waiting.length > MOST_WAITING + this.tables.length
        ? this.tables.map(refreshOf)
        : this.#waiting.concat(events)
    this.#wake?.()
  }

  async next(): Promise<IteratorResult<ChangeEvent>> {
    while (!this.#hasEnded && this.#waiting.length === 0)
      await new Promise<void>((resolve) => (this.#wake = resolve))
    return this.#hasEnded
      ? { done: true, value: undefined }
      : { done: false, value: this.#waiting.shift()! }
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
