import {
  computed,
  getCurrentInstance,
  hasInjectionContext,
  inject,
  markRaw,
  onMounted,
  onScopeDispose,
  onServerPrefetch,
  shallowRef,
  ssrContextKey,
  toRaw,
  watch,
  type ComputedRef,
  type Ref,
} from 'vue'
import { messageOf, StonecropError, type ErrorCode } from '../../schema/errors.ts'
import { own } from '../../schema/json.ts'
import type { Stonecrop } from '../stonecrop.ts'

/** A failure as plain data, which unlike an error reaches the browser with its message. */
interface Outcome<Value> {
  key: string
  value?: Value
  failure?: { code: ErrorCode; message: string }
}

export interface Load<Value> {
  /** The last answer, which stays while the next one loads. */
  data: ComputedRef<Value | undefined>
  error: ComputedRef<StonecropError | undefined>
  isLoading: Readonly<Ref<boolean>>
  refresh: () => Promise<void>
}

interface RefreshOptions {
  /** Nobody asked for it, so it shows neither that it loads nor that it failed. */
  isQuiet?: boolean
}

export interface LoadOptions<Value> {
  /** Waits for the browser, so that the page does not wait for it. */
  isLazy?: boolean
  onLoad?: (value: Value | undefined) => void
}

/**
 * Loads a value, and again whenever its key changes. What the server loaded is not loaded again on hydration,
 * and an answer is dropped if a later request has begun.
 *
 * @param key undefined loads nothing
 */
export function useLoad<Value>(
  { state }: Stonecrop,
  key: () => string | undefined,
  load: (signal: AbortSignal) => Promise<Value>,
  { isLazy, onLoad }: LoadOptions<Value> = {},
): Omit<Load<Value>, 'refresh'> & {
  refresh: (options?: RefreshOptions) => Promise<void>
  loaded: Promise<void>
  adopt: (key: string, value: Value) => void
} {
  const isOnServer = hasInjectionContext() && inject(ssrContextKey, undefined) !== undefined
  const firstKey = key()
  const outcome = shallowRef(
    firstKey === undefined
      ? undefined
      : (own(toRaw(state.loads), firstKey) as Outcome<Value> | undefined),
  )
  const isLoading = shallowRef(!outcome.value && firstKey !== undefined)
  let latest: { request: AbortController; done: Promise<void> } | undefined

  function settle(next: Outcome<Value> | undefined): void {
    latest = undefined
    isLoading.value = false
    outcome.value = next
    if (isOnServer && next) state.loads[next.key] = markRaw(next)
  }

  async function run(current: string, signal: AbortSignal, isQuiet: boolean): Promise<void> {
    const answer = await load(signal).then(
      (value) => ({ value }),
      (error) => ({
        failure: {
          code: error instanceof StonecropError ? error.code : ('INTERNAL' as const),
          message: messageOf(error),
        },
      }),
    )
    // Whoever waits for this request waits for the one that took its place.
    if (signal.aborted) return latest?.done
    if (isQuiet && 'failure' in answer && answer.failure.code === 'INTERNAL')
      return void (latest = undefined)
    settle({ ...answer, key: current })
    onLoad?.(outcome.value!.value)
  }

  function abort(): void {
    latest?.request.abort()
    latest = undefined
  }

  async function refresh({ isQuiet }: RefreshOptions = {}): Promise<void> {
    const [current, request] = [key(), new AbortController()]
    abort()
    if (current === undefined) return settle(undefined)
    isLoading.value ||= !isQuiet
    return (latest = { request, done: run(current, request.signal, !isLoading.value) }).done
  }

  const isInComponent = getCurrentInstance() !== null
  const isDeferred = isLazy && isInComponent
  if (outcome.value) onLoad?.(outcome.value.value)
  const loaded = outcome.value || isDeferred ? Promise.resolve() : refresh()
  watch(key, (next) => (next !== outcome.value?.key || isLoading.value) && refresh())
  if (isInComponent) {
    onServerPrefetch(() => loaded)
    onMounted(() => (isDeferred ? refresh() : Reflect.deleteProperty(state.loads, firstKey ?? '')))
  }
  onScopeDispose(abort, true)

  return {
    isLoading,
    refresh,
    loaded,
    data: computed(() => outcome.value?.value),
    error: computed(
      () =>
        outcome.value?.failure &&
        new StonecropError(outcome.value.failure.code, outcome.value.failure.message),
    ),
    adopt(adopted, value) {
      abort()
      settle({ key: adopted, value })
    },
  }
}

/** Usable at once, and also with `await`, which waits for the first load. */
export type Awaitable<State> = State & PromiseLike<State>

export function awaitable<State extends object>(
  state: State,
  loaded: Promise<void>,
): Awaitable<State> {
  return { ...state, then: (resolve, reject) => loaded.then(() => state).then(resolve, reject) }
}
