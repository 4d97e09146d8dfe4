import { useNuxtApp } from '#app'
import { cache as settings } from '#build/stonecrop/operations.mjs'
import { effectScope } from 'vue'
import type { OperationName, ResultOf, VariablesOf } from '../../../schema/operations.ts'
import { fingerprintOf, useKnownCaller } from '../caller.ts'
import { keyOf, QueryCache } from './query-cache.ts'
import { useGraphQLClient } from './run.ts'

type Update<Data> = Data | ((current: Data | undefined) => Data)

export interface GraphQLCache {
  read: <Name extends OperationName<'query'>>(
    name: Name,
    variables?: VariablesOf<Name>,
  ) => ResultOf<Name> | undefined
  /** In memory. It shows at once, and the answer to a request that is under way does not replace it. */
  write: <Name extends OperationName<'query'>>(
    name: Name,
    variables: VariablesOf<Name> | undefined,
    value: Update<ResultOf<Name>>,
  ) => void
  /** As `write`, and to storage too if a `ttl` is set. */
  update: <Name extends OperationName<'query'>>(
    name: Name,
    variables: VariablesOf<Name> | undefined,
    value: Update<ResultOf<Name>>,
  ) => Promise<void>
  /** One result, all of an operation, or all. Those on the page are loaded again. */
  invalidate: <Name extends OperationName<'query'>>(
    name?: Name,
    variables?: VariablesOf<Name>,
  ) => Promise<void>
}

const caches = new WeakMap<object, QueryCache>()

export function useQueryCache(): QueryCache {
  const app = useNuxtApp()
  if (!caches.has(app)) {
    const [caller, client] = [useKnownCaller(), app.vueApp.runWithContext(useGraphQLClient)]
    const askCaller = (): Promise<unknown> =>
      client.getMe().then(
        (me) => (caller.value = fingerprintOf(me)),
        () => {},
      )
    // It outlives the component that first asks for it.
    caches.set(
      app,
      effectScope(true).run(
        () => new QueryCache(settings, caller, import.meta.client ? askCaller : undefined),
      )!,
    )
  }
  return caches.get(app)!
}

/** @example await useGraphQLCache().invalidate('OpenOrders') */
export function useGraphQLCache(): GraphQLCache {
  const cache = useQueryCache()
  const write: GraphQLCache['write'] = (name, variables, value) =>
    cache.write(
      keyOf(name, variables),
      typeof value === 'function'
        ? (value as (current: unknown) => unknown)(cache.entries.get(keyOf(name, variables)))
        : value,
    )
  return {
    write,
    read: (name, variables) => cache.entries.get(keyOf(name, variables)) as never,
    async update(name, variables, value) {
      write(name, variables, value)
      await cache.persist(keyOf(name, variables), cache.settings.ttl)
    },
    invalidate: (name, variables) =>
      cache.invalidate(
        name === undefined ? '"' : variables === undefined ? `"${name} ` : keyOf(name, variables),
      ),
  }
}
