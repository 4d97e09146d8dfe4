import { useNuxtApp } from '#app'
import {
  computed,
  onScopeDispose,
  toValue,
  type ComputedRef,
  type MaybeRefOrGetter,
  type Ref,
} from 'vue'
import { requireStonecrop } from '../../../core/plugin.ts'
import { awaitable, useLoad, type Awaitable } from '../../../core/records/use-load.ts'
import type {
  GraphQLExecutionResult,
  NormalizedError,
  OperationName,
  ResultOf,
  VariablesArgument,
  VariablesOf,
} from '../../../schema/operations.ts'
import { keyOf, type ActiveQuery, type CacheOptions } from './query-cache.ts'
import { useOperation } from './run.ts'
import { useQueryCache } from './useGraphQLCache.ts'

/** The options of `useAsyncGraphQLQuery`. */
export interface AsyncQueryOptions<Result, Data> {
  /** Cache options for this query, which override those of nuxt.config. */
  cache?: CacheOptions
  /** Shapes `data`. The cache keeps the result as it came. */
  transform?: (result: Result) => Data
  /** Loads in the browser, so that the page does not wait for it. */
  lazy?: boolean
}

/** What `useAsyncGraphQLQuery` returns. */
export interface AsyncQuery<Data> {
  data: ComputedRef<Data | undefined>
  error: ComputedRef<NormalizedError | null>
  pending: Readonly<Ref<boolean>>
  /** Asks the server, whatever the policy. */
  refresh: () => Promise<void>
}

/**
 * Runs a query for a page. Its result is rendered on the server and cached, and the query runs
 * again when its variables change.
 *
 * @example
 * const { data, error } = await useAsyncGraphQLQuery('OpenOrders', () => ({ first: size.value }))
 */
export function useAsyncGraphQLQuery<Name extends OperationName<'query'>, Data = ResultOf<Name>>(
  name: Name,
  ...rest: VariablesArgument<
    Name,
    MaybeRefOrGetter<VariablesOf<Name>>,
    [options?: AsyncQueryOptions<ResultOf<Name>, Data>]
  >
): Awaitable<AsyncQuery<Data>> {
  const [variables, options = {}] = rest as [unknown, AsyncQueryOptions<unknown, Data>?]
  const { transform = (result: unknown) => result as Data, lazy } = options
  const cache = useQueryCache()
  const run = useOperation(name, 'query')
  const cacheOptions = { ...cache.settings, ...options.cache }
  const key = computed(() => keyOf(name, toValue(variables)))
  let isNextLoadForced = false

  function load(): Promise<GraphQLExecutionResult<unknown>> {
    const currentVariables = toValue(variables)
    const isForced = isNextLoadForced
    isNextLoadForced = false
    return cache.get(key.value, () => run(currentVariables), cacheOptions, isForced)
  }
  const loading = useLoad(requireStonecrop(), () => `graphql ${key.value}`, load, { isLazy: lazy })

  // The server's result reaches the browser without passing through the browser's cache.
  const hydratedData = useNuxtApp().isHydrating ? loading.data.value?.data : undefined
  if (hydratedData && cacheOptions.policy !== 'no-cache' && !cache.entries.has(key.value)) {
    cache.write(key.value, hydratedData)
    void cache.persist(key.value, cacheOptions.ttl)
  }

  function refresh(): Promise<void> {
    isNextLoadForced = true
    return loading.refresh()
  }

  const activeQuery: ActiveQuery = {
    key: () => key.value,
    reload(hasCallerChanged) {
      // The last user's result must not stay on the page while the new one loads.
      if (hasCallerChanged) loading.adopt('', { data: null, error: null })
      return refresh()
    },
  }
  cache.activeQueries.add(activeQuery)
  onScopeDispose(() => cache.activeQueries.delete(activeQuery), true)

  const result = computed(() => cache.entries.get(key.value) ?? loading.data.value?.data)
  const data = computed(() => (result.value ? transform(result.value) : undefined))
  const error = computed(() => loading.data.value?.error ?? null)
  return awaitable({ refresh, data, error, pending: loading.isLoading }, loading.loaded)
}
