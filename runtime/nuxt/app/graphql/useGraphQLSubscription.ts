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

/** The options of `useGraphQLSubscription`. */
export interface SubscriptionOptions {
  /**
   * Whether to start once the component is mounted. Otherwise, call `start`.
   * @default true
   */
  immediate?: boolean
  /**
   * Called when the connection is back after a break. The events of the time between are lost, so
   * load the data that they would have changed.
   */
  onReconnect?: () => unknown
}

/** What `useGraphQLSubscription` returns. */
export interface Subscription<Data> {
  /** The data of the last event. */
  data: Readonly<Ref<Data | null>>
  /** The last error. The next event clears it. */
  error: Readonly<Ref<NormalizedError | null>>
  start: () => void
  stop: () => void
}

/**
 * Runs a subscription in the browser. It restarts when its variables change, and ends with the
 * component.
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
  const client = useGraphQLClient()
  const text = textOf(name, 'subscription')
  const data = shallowRef<ResultOf<Name> | null>(null)
  const error = shallowRef<NormalizedError | null>(null)
  let unsubscribe: (() => void) | undefined

  function stop(): void {
    unsubscribe?.()
    unsubscribe = undefined
  }

  function start(): void {
    stop()
    if (import.meta.server) return
    unsubscribe = client.subscribe<ResultOf<Name>>(text, toValue(variables), {
      next(result) {
        data.value = result
        error.value = null
      },
      error(failure) {
        error.value = toFailure(failure).error
      },
      open(isAfterBreak) {
        if (isAfterBreak) onReconnect?.()
      },
    })
  }

  function restartIfRunning(): void {
    if (unsubscribe) start()
  }

  watch(() => JSON.stringify(toValue(variables)), restartIfRunning)
  if (immediate && getCurrentInstance()) onMounted(start)
  else if (immediate) start()
  onScopeDispose(stop, true)
  return { data: data as Ref<ResultOf<Name> | null>, error, start, stop }
}
