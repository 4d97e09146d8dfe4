import {
  getCurrentInstance,
  onMounted,
  onScopeDispose,
  shallowRef,
  toValue,
  watch,
  type MaybeRefOrGetter,
  type Ref,
} from 'vue'
import type { JsonObject } from '../../../schema/json.ts'
import type {
  NormalizedError,
  OperationName,
  ResultOf,
  VariablesArgument,
  VariablesOf,
} from '../../../schema/operations.ts'
import { textOf, toFailure, useGraphQLClient } from './run.ts'

export interface SubscriptionOptions {
  /**
   * Start once the component is mounted.
   * @default true
   */
  immediate?: boolean
  /** The connection broke and is back. Events of the time between are gone, so load what they would have told. */
  onReconnect?: () => unknown
}

export interface Subscription<Data> {
  /** The last event. */
  data: Readonly<Ref<Data | null>>
  error: Readonly<Ref<NormalizedError | null>>
  start: () => void
  stop: () => void
}

/**
 * A subscription in the browser. It follows its variables, and ends with the component.
 *
 * @example const { data } = useGraphQLSubscription('OrderChanges')
 */
export function useGraphQLSubscription<Name extends OperationName<'subscription'>>(
  name: Name,
  ...rest: VariablesArgument<
    Name,
    MaybeRefOrGetter<VariablesOf<Name>>,
    [options?: SubscriptionOptions]
  >
): Subscription<ResultOf<Name>> {
  const [variables, { immediate = true, onReconnect } = {}] = rest as [
    MaybeRefOrGetter<JsonObject | undefined>,
    SubscriptionOptions?,
  ]
  const [client, text] = [useGraphQLClient(), textOf(name, 'subscription')]
  const [data, error] = [
    shallowRef<ResultOf<Name> | null>(null),
    shallowRef<NormalizedError | null>(null),
  ]
  let end: (() => void) | undefined

  function stop(): void {
    end?.()
    end = undefined
  }

  function start(): void {
    stop()
    if (import.meta.server) return
    end = client.subscribe<ResultOf<Name>>(text, toValue(variables), {
      next: (result) => ([data.value, error.value] = [result, null]),
      error: (failure) => (error.value = toFailure(failure).error),
      open: (isAfterBreak) => isAfterBreak && onReconnect?.(),
    })
  }

  watch(
    () => JSON.stringify(toValue(variables)),
    () => end && start(),
  )
  if (immediate && getCurrentInstance()) onMounted(start)
  else if (immediate) start()
  onScopeDispose(stop, true)
  return { data: data as Ref<ResultOf<Name> | null>, error, start, stop }
}
