import { shallowReactive, watch, type Ref } from 'vue'
import { isObject } from '../../../schema/json.ts'
import type { GraphQLExecutionResult } from '../../../schema/operations.ts'
import { StoredResults, type StoredOptions } from './stored-results.ts'

export interface CacheOptions {
  /** @default 'network-first' */
  policy?: 'no-cache' | 'cache-first' | 'network-first' | 'swr'
  /** Seconds for which a result is kept in localStorage. 0 is for good, and undefined not at all. */
  ttl?: number
}

export type CacheSettings = CacheOptions & StoredOptions

type Result = GraphQLExecutionResult<unknown>

const MOST_ENTRIES = 500
/** After these a cached answer is better than none. After a refusal it is not. */
const PASSING_FAULTS = ['NETWORK', 'INTERNAL']

/** It starts with a quote, the name and a space, whatever the order of the variables. */
export function keyOf(name: string, variables: unknown): string {
  return `"${name} ${JSON.stringify(variables ?? {}, (_key, value) => (isObject(value) ? Object.fromEntries(Object.entries(value).sort(([first], [second]) => (first < second ? -1 : 1))) : value))}`
}

/** The results of queries, for one visitor. */
export class QueryCache {
  readonly settings: CacheSettings
  readonly entries = shallowReactive(new Map<string, unknown>())
  /** The queries that are on the page. */
  readonly readers = new Set<{
    key: () => string
    reload: (isForAnother: boolean) => Promise<void>
  }>()
  readonly #stored: StoredResults | undefined
  readonly #caller: Ref<string | undefined>
  readonly #callerKnown: Promise<unknown> | undefined
  /** By key, the newest request, whose answer alone is kept. */
  readonly #requests = new Map<string, object>()

  /** @param askCaller absent on the server, where the cache lasts for one request */
  constructor(
    settings: CacheSettings,
    caller: Ref<string | undefined>,
    askCaller?: () => Promise<unknown>,
  ) {
    this.settings = settings
    this.#caller = caller
    if (!askCaller) return
    this.#stored = new StoredResults(settings)
    this.#callerKnown = caller.value === undefined ? askCaller() : undefined
    watch(
      caller,
      (now, before) => {
        if (now !== undefined) this.#stored!.claim(now)
        if (before !== undefined) void this.invalidate('"', true)
      },
      { immediate: true, flush: 'sync' },
    )
    document.addEventListener('visibilitychange', () => document.hidden || askCaller())
  }

  async get(
    key: string,
    send: () => Promise<Result>,
    { policy = 'network-first', ttl }: CacheOptions,
    isForced: boolean,
  ): Promise<Result> {
    const known = async (): Promise<Result | undefined> => {
      if (!this.entries.has(key) && ttl !== undefined) await this.#restore(key)
      return this.entries.has(key) ? { data: this.entries.get(key), error: null } : undefined
    }
    const cached =
      !isForced && (policy === 'cache-first' || policy === 'swr') ? await known() : undefined
    if (cached && policy === 'cache-first') return cached
    const fetching = this.#fetch(key, send, { policy, ttl })
    if (cached) return cached
    const result = await fetching
    return (
      (policy === 'network-first' &&
        PASSING_FAULTS.includes(result.error?.code ?? '') &&
        (await known())) ||
      result
    )
  }

  write(key: string, value: unknown): void {
    this.#requests.delete(key)
    this.entries.set(key, value)
    if (this.entries.size > MOST_ENTRIES)
      this.entries.delete(
        [...this.entries.keys()].find(
          (other) => ![...this.readers].some((reader) => reader.key() === other),
        )!,
      )
  }

  async persist(key: string, ttl: number | undefined): Promise<void> {
    await this.#callerKnown
    if (ttl !== undefined && this.#caller.value && this.entries.has(key))
      this.#stored?.write(this.#caller.value, key, this.entries.get(key), ttl)
  }

  /** Forgets the results whose keys start so, and loads those on the page again. */
  async invalidate(start: string, isForAnother = false): Promise<void> {
    for (const map of [this.entries, this.#requests])
      for (const key of [...map.keys()].filter((other) => other.startsWith(start))) map.delete(key)
    this.#stored?.remove(start)
    await Promise.all(
      [...this.readers]
        .filter(({ key }) => key().startsWith(start))
        .map(({ reload }) => reload(isForAnother)),
    )
  }

  async #restore(key: string): Promise<void> {
    await this.#callerKnown
    const value = this.#caller.value && this.#stored?.read(this.#caller.value, key)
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
    if (this.#requests.get(key) !== request) return result
    this.#requests.delete(key)
    if (result.error && PASSING_FAULTS.includes(result.error.code)) return result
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
