import { useNuxtApp, type NuxtApp } from '#app'
import { cache as settings } from '#build/stonecrop/operations.mjs'
import { effectScope } from 'vue'
import { required } from '../../../schema/assert.ts'
import type { OperationName, ResultOf, VariablesOf } from '../../../schema/operations.ts'
import { fingerprintOf, useKnownCaller } from '../caller.ts'
import { KEY_PREFIX, keyOf, keyPrefixOf, QueryCache } from './query-cache.ts'
import { useGraphQLClient } from './run.ts'

/** A new result, or a function that makes one from the cached result. */
type Update<Data> = Data | ((current: Data | undefined) => Data)

/** What `useGraphQLCache` returns. */
export interface GraphQLCache {
  /** The result that is cached in memory, if there is one. */
  read: <Name extends OperationName<'query'>>(
    name: Name,
    variables?: VariablesOf<Name>,
  ) => ResultOf<Name> | undefined
  /**
   * Replaces a result in memory. It shows at once, and the answer to a request that is under way
   * does not replace it.
   */
  write: <Name extends OperationName<'query'>>(
    name: Name,
    variables: VariablesOf<Name> | undefined,
    value: Update<ResultOf<Name>>,
  ) => void
  /** As `write`, but it also writes to localStorage if a `ttl` is set. */
  update: <Name extends OperationName<'query'>>(
    name: Name,
    variables: VariablesOf<Name> | undefined,
    value: Update<ResultOf<Name>>,
  ) => Promise<void>
  /**
   * Forgets one result; with no variables, all results of the operation; and with no name, every
   * result. Those that are on the page are loaded again.
   */
  invalidate: <Name extends OperationName<'query'>>(
    name?: Name,
    variables?: VariablesOf<Name>,
  ) => Promise<void>
}

const cachesByApp = new WeakMap<NuxtApp, QueryCache>()

function createQueryCache(app: NuxtApp): QueryCache {
  const caller = useKnownCaller()
  const client = app.vueApp.runWithContext(useGraphQLClient)

  async function askCaller(): Promise<void> {
    // If no answer comes, the visitor is taken to be who they were.
    const me = await client.getMe().catch(() => undefined)
    if (me) caller.value = fingerprintOf(me)
  }

  // The scope is detached, since the cache outlives the component that first asks for it.
  const cache = effectScope(true).run(
    () => new QueryCache(settings, caller, import.meta.client ? askCaller : undefined),
  )
  return required(cache, 'A new scope is active')
}

/** The app's cache, which is made on first use. */
export function useQueryCache(): QueryCache {
  const app = useNuxtApp()
  const cache = cachesByApp.get(app) ?? createQueryCache(app)
  cachesByApp.set(app, cache)
  return cache
}

/**
 * Reads and changes the cache of `useAsyncGraphQLQuery`.
 *
 * @example
 * const cache = useGraphQLCache()
 * await cache.invalidate('OpenOrders')
 */
export function useGraphQLCache(): GraphQLCache {
  const cache = useQueryCache()

  function write(name: string, variables: unknown, update: unknown): void {
    const key = keyOf(name, variables)
    const value = typeof update === 'function' ? update(cache.entries.get(key)) : update
    cache.write(key, value)
  }

  return {
    write,
    read: (name, variables) => cache.entries.get(keyOf(name, variables)) as never,
    async update(name, variables, value) {
      write(name, variables, value)
      await cache.persist(keyOf(name, variables), cache.settings.ttl)
    },
    invalidate(name, variables) {
      if (name === undefined) return cache.invalidate(KEY_PREFIX)
      if (variables === undefined) return cache.invalidate(keyPrefixOf(name))
      return cache.invalidate(keyOf(name, variables))
    },
  }
}
