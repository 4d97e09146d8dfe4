/** Results of queries in localStorage. They belong to one user, and are removed before another can read them. */
import { GRAPHQL_STORAGE, removeStored } from '../caller.ts'

export interface StoredOptions {
  keyPrefix?: string
  keyVersion?: string
}

/** Storage may be full or forbidden, and a cache can do without it. */
function quietly<Value>(work: () => Value): Value | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

export class StoredResults {
  readonly #prefix: string
  readonly #version: string

  constructor({ keyPrefix = 'gql', keyVersion = '1' }: StoredOptions) {
    this.#prefix = `${GRAPHQL_STORAGE}${keyPrefix}:`
    this.#version = keyVersion
  }

  claim(caller: string): void {
    if (this.#belongsTo(caller)) return
    removeStored(this.#prefix)
    quietly(() => localStorage.setItem(this.#prefix, this.#version + caller))
  }

  read(caller: string, key: string): unknown {
    const { until, value } =
      quietly(() => JSON.parse(localStorage.getItem(this.#prefix + key)!)) ?? {}
    if (until && until < Date.now())
      return void quietly(() => localStorage.removeItem(this.#prefix + key))
    return this.#belongsTo(caller) ? value : undefined
  }

  /** @param ttl seconds; 0 never ends */
  write(caller: string, key: string, value: unknown, ttl: number): void {
    if (this.#belongsTo(caller))
      quietly(() =>
        localStorage.setItem(
          this.#prefix + key,
          JSON.stringify({ value, until: ttl && Date.now() + ttl * 1000 }),
        ),
      )
  }

  remove(start: string): void {
    removeStored(this.#prefix + start)
  }

  /** Another tab may have signed in as somebody else. */
  #belongsTo(caller: string): boolean {
    return quietly(() => localStorage.getItem(this.#prefix)) === this.#version + caller
  }
}
