import { shallowReactive, watch, type Ref } from 'vue'
import { isObject } from '../../../schema/json.ts'
import type { GraphQLExecutionResult } from '../../../schema/operations.ts'
import { StoredResults, type StoredOptions } from './stored-results.ts'

/** How the result of a query is cached. */
export interface CacheOptions {
  /**
   * - `no-cache` always asks the server, and keeps nothing.
   * - `cache-first` asks the server only if nothing is cached.
   * - `network-first` asks the server, and uses the cache if the network or the server fails.
   * - `swr` gives the cached result at once, and renews it in the background.
   *
   * @default 'network-first'
   */
  policy?: 'no-cache' | 'cache-first' | 'network-first' | 'swr'
  /**
   * How many seconds a result is kept in localStorage. With 0 it never expires, and with no `ttl`
   * it is kept only in memory.
   */
  ttl?: number
}

export type CacheSettings = CacheOptions & StoredOptions

type Result = GraphQLExecutionResult<unknown>

/** A query that is on the page, and so must be loaded again when its result is invalidated. */
export interface ActiveQuery {
  key: () => string
  /** @param hasCallerChanged whether the shown result is that of another user, and must go */
  reload: (hasCallerChanged: boolean) => Promise<void>
}

const MAX_ENTRIES = 500
/** After one of these errors, a cached answer is better than none. After a refusal it is not. */
const TEMPORARY_ERROR_CODES = ['NETWORK', 'INTERNAL']

/** How every cache key starts. */
export const KEY_PREFIX = '"'

/** How the cache keys of one operation start. */
export const keyPrefixOf = (name: string): string => `${KEY_PREFIX}${name} `

function withSortedKeys(_key: string, value: unknown): unknown {
  if (!isObject(value)) return value
  const entries = Object.entries(value).sort(([first], [second]) => (first < second ? -1 : 1))
  return Object.fromEntries(entries)
}

/** The cache key of a query. The order of the variables does not count. */
export function keyOf(name: string, variables: unknown): string {
  return keyPrefixOf(name) + JSON.stringify(variables ?? {}, withSortedKeys)
}

const hasFailedTemporarily = ({ error }: Result): boolean =>
  error !== null && TEMPORARY_ERROR_CODES.includes(error.code)

function deleteByPrefix(map: Map<string, unknown>, prefix: string): void {
  const keys = [...map.keys()].filter((key) => key.startsWith(prefix))
  for (const key of keys) map.delete(key)
}

/** The results of queries, for one visitor. */
export class QueryCache {
  readonly settings: CacheSettings
  readonly entries = shallowReactive(new Map<string, unknown>())
  readonly activeQueries = new Set<ActiveQuery>()
  readonly #stored: StoredResults | undefined
  /** The visitor's fingerprint, once it is known. */
  readonly #caller: Ref<string | undefined>
  /** Resolves once the server has been asked who the visitor is. Storage is not used before. */
  readonly #callerKnown: Promise<unknown> | undefined
  /** The newest request for each key. Only its answer is cached. */
  readonly #requests = new Map<string, object>()

  /** @param askCaller updates `caller`; absent on the server, where a cache lasts one request */
  constructor(
    settings: CacheSettings,
    caller: Ref<string | undefined>,
    askCaller?: () => Promise<unknown>,
  ) {
    this.settings = settings
    this.#caller = caller
    if (!askCaller) return

    const stored = new StoredResults(settings)
    this.#stored = stored
    this.#callerKnown = caller.value === undefined ? askCaller() : undefined
    watch(
      caller,
      (current, previous) => {
        if (current !== undefined) stored.claim(current)
        if (previous !== undefined) void this.invalidate(KEY_PREFIX, { hasCallerChanged: true })
      },
      { immediate: true, flush: 'sync' },
    )
    // While this tab was hidden, somebody else may have signed in from another.
    document.addEventListener('visibilitychange', () => {
      if (!document.hidden) void askCaller()
    })
  }

  /**
   * The result of a query, from the cache or from the server as the policy says.
   *
   * @param isForced whether to ask the server even if the policy prefers the cache
   */
  async get(
    key: string,
    send: () => Promise<Result>,
    { policy = 'network-first', ttl }: CacheOptions,
    isForced: boolean,
  ): Promise<Result> {
    const prefersCache = !isForced && (policy === 'cache-first' || policy === 'swr')
    const cached = prefersCache ? await this.#findCached(key, ttl) : undefined
    if (cached) {
      if (policy === 'swr') void this.#fetch(key, send, { policy, ttl })
      return cached
    }

    const result = await this.#fetch(key, send, { policy, ttl })
    const canFallBack = policy === 'network-first' && hasFailedTemporarily(result)
    const fallback = canFallBack ? await this.#findCached(key, ttl) : undefined
    return fallback ?? result
  }

  /** Caches a value in memory. The answer to a request that is under way will not replace it. */
  write(key: string, value: unknown): void {
    this.#requests.delete(key)
    this.entries.set(key, value)
    if (this.entries.size > MAX_ENTRIES) this.#evictOldest()
  }

  /** Copies a cached value to localStorage, if there is a `ttl`. */
  async persist(key: string, ttl: number | undefined): Promise<void> {
    await this.#callerKnown
    const caller = this.#caller.value
    if (ttl === undefined || !caller || !this.entries.has(key)) return
    this.#stored?.write(caller, key, this.entries.get(key), ttl)
  }

  /** Forgets the results whose keys start with a prefix, and loads those on the page again. */
  async invalidate(prefix: string, { hasCallerChanged = false } = {}): Promise<void> {
    deleteByPrefix(this.entries, prefix)
    deleteByPrefix(this.#requests, prefix)
    this.#stored?.remove(prefix)
    const affected = [...this.activeQueries].filter((query) => query.key().startsWith(prefix))
    await Promise.all(affected.map((query) => query.reload(hasCallerChanged)))
  }

  /** Drops the oldest result that no query on the page shows. */
  #evictOldest(): void {
    const activeKeys = new Set([...this.activeQueries].map((query) => query.key()))
    const oldest = [...this.entries.keys()].find((key) => !activeKeys.has(key))
    if (oldest !== undefined) this.entries.delete(oldest)
  }

  async #findCached(key: string, ttl: number | undefined): Promise<Result | undefined> {
    if (!this.entries.has(key) && ttl !== undefined) await this.#restore(key)
    return this.entries.has(key) ? { data: this.entries.get(key), error: null } : undefined
  }

  /** Copies a value from localStorage to memory, unless a newer one has arrived meanwhile. */
  async #restore(key: string): Promise<void> {
    await this.#callerKnown
    const caller = this.#caller.value
    if (!caller) return
    const value = this.#stored?.read(caller, key)
    if (value && !this.entries.has(key)) this.write(key, value)
  }

  async #fetch(
    key: string,
    send: () => Promise<Result>,
    { policy, ttl }: CacheOptions,
  ): Promise<Result> {
    const request = send()
    this.#requests.set(key, request)
    const result = await request
    const isSuperseded = this.#requests.get(key) !== request
    if (isSuperseded) return result
    this.#requests.delete(key)

    if (hasFailedTemporarily(result)) return result
    if (result.error || policy === 'no-cache') {
      this.entries.delete(key)
      this.#stored?.remove(key)
      return result
    }
    this.write(key, result.data)
    void this.persist(key, ttl)
    return result
  }
}
