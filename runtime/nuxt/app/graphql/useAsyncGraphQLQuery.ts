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
import { keyOf, type CacheOptions } from './query-cache.ts'
import { useOperation } from './run.ts'
import { useQueryCache } from './useGraphQLCache.ts'

export interface AsyncQueryOptions<Result, Data> {
  /** Over those of nuxt.config. */
  cache?: CacheOptions
  /** Shapes `data`. The cache keeps the result as it came. */
  transform?: (result: Result) => Data
  /** Loads in the browser, so that the page does not wait for it. */
  lazy?: boolean
}

export interface AsyncQuery<Data> {
  data: ComputedRef<Data | undefined>
  error: ComputedRef<NormalizedError | null>
  pending: Readonly<Ref<boolean>>
  /** Asks the server, whatever the policy. */
  refresh: () => Promise<void>
}

/**
 * A query for a page: rendered on the server, cached, and run again when its variables change.
 *
 * @example const { data, error } = await useAsyncGraphQLQuery('OpenOrders', () => ({ first: size.value }))
 */
export function useAsyncGraphQLQuery<Name extends OperationName<'query'>, Data = ResultOf<Name>>(
  name: Name,
  ...rest: VariablesArgument<
    Name,
    MaybeRefOrGetter<VariablesOf<Name>>,
    [options?: AsyncQueryOptions<ResultOf<Name>, Data>]
  >
): Awaitable<AsyncQuery<Data>> {
  const [variables, { transform = (result: unknown) => result as Data, lazy, cache: own } = {}] =
    rest as [unknown, AsyncQueryOptions<unknown, Data>?]
  const [cache, run, app] = [useQueryCache(), useOperation(name, 'query'), useNuxtApp()]
  const [options, key] = [
    { ...cache.settings, ...own },
    computed(() => keyOf(name, toValue(variables))),
  ]
  let isForced = false

  function load(): Promise<GraphQLExecutionResult<unknown>> {
    const [asked, wasForced] = [toValue(variables), isForced]
    isForced = false
    return cache.get(key.value, () => run(asked), options, wasForced)
  }
  const loading = useLoad(requireStonecrop(), () => `graphql ${key.value}`, load, { isLazy: lazy })
  if (
    app.isHydrating &&
    loading.data.value?.data &&
    options.policy !== 'no-cache' &&
    !cache.entries.has(key.value)
  ) {
    cache.write(key.value, loading.data.value.data)
    void cache.persist(key.value, options.ttl)
  }

  function refresh(): Promise<void> {
    isForced = true
    return loading.refresh()
  }
  const reader = {
    key: () => key.value,
    reload(isForAnother: boolean) {
      if (isForAnother) loading.adopt('', { data: null, error: null })
      return refresh()
    },
  }
  cache.readers.add(reader)
  onScopeDispose(() => cache.readers.delete(reader), true)

  const result = computed(() => cache.entries.get(key.value) ?? loading.data.value?.data)
  return awaitable(
    {
      refresh,
      data: computed(() => (result.value ? transform(result.value) : undefined)),
      error: computed(() => loading.data.value?.error ?? null),
      pending: loading.isLoading,
    },
    loading.loaded,
  )
}
