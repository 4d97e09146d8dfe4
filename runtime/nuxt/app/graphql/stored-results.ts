import { GRAPHQL_STORAGE_PREFIX, removeStored } from '../caller.ts'

export interface StoredOptions {
  /**
   * Keeps this app's results apart from those of other apps on the same origin.
   * @default 'gql'
   */
  keyPrefix?: string
  /**
   * Results that were stored under another version are dropped.
   * @default '1'
   */
  keyVersion?: string
}

interface StoredEntry {
  value?: unknown
  /** When the entry expires, in milliseconds since 1970. With 0 it never does. */
  until?: number
}

/** Storage may be full or forbidden, and a cache can do without it. */
function ignoreErrors<Value>(work: () => Value): Value | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

function readEntry(storageKey: string): StoredEntry | null {
  const text = localStorage.getItem(storageKey)
  return text === null ? null : JSON.parse(text)
}

/**
 * The results of queries in localStorage. They belong to one user, and are removed before another
 * can read them. The bare prefix is a key too, which holds the version and that user.
 */
export class StoredResults {
  readonly #prefix: string
  readonly #version: string

  constructor({ keyPrefix = 'gql', keyVersion = '1' }: StoredOptions) {
    this.#prefix = `${GRAPHQL_STORAGE_PREFIX}${keyPrefix}:`
    this.#version = keyVersion
  }

  /** Makes a caller the owner of the storage, and removes the results of any other. */
  claim(caller: string): void {
    if (this.#belongsTo(caller)) return
    removeStored(this.#prefix)
    ignoreErrors(() => localStorage.setItem(this.#prefix, this.#version + caller))
  }

  read(caller: string, key: string): unknown {
    const storageKey = this.#prefix + key
    const { until, value } = ignoreErrors(() => readEntry(storageKey)) ?? {}
    if (until && until < Date.now()) {
      ignoreErrors(() => localStorage.removeItem(storageKey))
      return undefined
    }
    return this.#belongsTo(caller) ? value : undefined
  }

  /** @param ttl how many seconds the value is kept; with 0 it never expires */
  write(caller: string, key: string, value: unknown, ttl: number): void {
    if (!this.#belongsTo(caller)) return
    const entry: StoredEntry = { value, until: ttl ? Date.now() + ttl * 1000 : 0 }
    ignoreErrors(() => localStorage.setItem(this.#prefix + key, JSON.stringify(entry)))
  }

  /** Removes the results whose keys start with a prefix. */
  remove(keyPrefix: string): void {
    removeStored(this.#prefix + keyPrefix)
  }

  /** This is checked on every use, since another tab may have signed in as somebody else. */
  #belongsTo(caller: string): boolean {
    return ignoreErrors(() => localStorage.getItem(this.#prefix)) === this.#version + caller
  }
}
