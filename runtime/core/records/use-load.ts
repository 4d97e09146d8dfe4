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

/** An error as plain data. Unlike an `Error`, it reaches the browser with its message. */
interface Failure {
  code: ErrorCode
  message: string
}

/** The result of one load, and the key that it was loaded for. */
interface Outcome<Value> {
  key: string
  value?: Value
  failure?: Failure
}

export interface Load<Value> {
  /** The last answer, which stays while the next one loads. */
  data: ComputedRef<Value | undefined>
  /** Why the last load failed. */
  error: ComputedRef<StonecropError | undefined>
  isLoading: Readonly<Ref<boolean>>
  /** Loads again. */
  refresh: () => Promise<void>
}

interface RefreshOptions {
  /** For a load that the user did not ask for. It shows no loading state and no internal error. */
  isQuiet?: boolean
}

/** A load, with the controls that the composables built on it need. */
export interface LoadHandle<Value> extends Omit<Load<Value>, 'refresh'> {
  refresh: (options?: RefreshOptions) => Promise<void>
  /** Resolves when the first load has ended. For a lazy load, it is resolved from the start. */
  loaded: Promise<void>
  /** Takes a value that was loaded elsewhere as the answer for a key, without calling `onLoad`. */
  adopt: (key: string, value: Value) => void
}

export interface LoadOptions<Value> {
  /** Loads only once the component is mounted, so that the page does not wait for the value. */
  isLazy?: boolean
  /** Called after each load, with undefined if it failed. */
  onLoad?: (value: Value | undefined) => void
}

function toFailure(error: unknown): Failure {
  const code = error instanceof StonecropError ? error.code : 'INTERNAL'
  return { code, message: messageOf(error) }
}

/**
 * Loads a value, and again whenever its key changes. What the server loaded is not loaded again on
 * hydration, and an answer is dropped if a later request has begun.
 *
 * @param key gives the cache key of the value, or undefined to load nothing
 */
export function useLoad<Value>(
  { state }: Stonecrop,
  key: () => string | undefined,
  load: (signal: AbortSignal) => Promise<Value>,
  { isLazy, onLoad }: LoadOptions<Value> = {},
): LoadHandle<Value> {
  const isOnServer = hasInjectionContext() && inject(ssrContextKey, undefined) !== undefined
  const firstKey = key()
  const fromServer = firstKey === undefined ? undefined : own(toRaw(state.loads), firstKey)
  const outcome = shallowRef(fromServer as Outcome<Value> | undefined)
  const isLoading = shallowRef(!outcome.value && firstKey !== undefined)
  let inFlight: { controller: AbortController; done: Promise<void> } | undefined

  function settle(next: Outcome<Value> | undefined): void {
    inFlight = undefined
    isLoading.value = false
    outcome.value = next
    if (isOnServer && next) state.loads[next.key] = markRaw(next)
  }

  async function run(currentKey: string, signal: AbortSignal, isQuiet: boolean): Promise<void> {
    const next = await load(signal).then(
      (value): Outcome<Value> => ({ value, key: currentKey }),
      (error): Outcome<Value> => ({ failure: toFailure(error), key: currentKey }),
    )
    // Whoever waits for an aborted request waits for the one that replaced it.
    if (signal.aborted) return inFlight?.done
    if (isQuiet && next.failure?.code === 'INTERNAL') {
      inFlight = undefined
      return
    }
    settle(next)
    onLoad?.(next.value)
  }

  function abort(): void {
    inFlight?.controller.abort()
    inFlight = undefined
  }

  async function refresh({ isQuiet }: RefreshOptions = {}): Promise<void> {
    const currentKey = key()
    abort()
    if (currentKey === undefined) return settle(undefined)
    if (!isQuiet) isLoading.value = true
    // A quiet request that replaces a visible one must still show its failure.
    const staysQuiet = !isLoading.value
    const controller = new AbortController()
    const done = run(currentKey, controller.signal, staysQuiet)
    inFlight = { controller, done }
    return done
  }

  function adopt(adoptedKey: string, value: Value): void {
    abort()
    settle({ key: adoptedKey, value })
  }

  const isInComponent = getCurrentInstance() !== null
  const isDeferred = isLazy && isInComponent
  if (outcome.value) onLoad?.(outcome.value.value)
  const loaded = outcome.value || isDeferred ? Promise.resolve() : refresh()

  watch(key, async (nextKey) => {
    const isAnswered = nextKey === outcome.value?.key && !isLoading.value
    if (!isAnswered) await refresh()
  })
  if (isInComponent) {
    onServerPrefetch(() => loaded)
    onMounted(async () => {
      if (isDeferred) await refresh()
      // The server's answer is only for hydration. A later visit to the page must load afresh.
      else Reflect.deleteProperty(state.loads, firstKey ?? '')
    })
  }
  onScopeDispose(abort, true)

  const data = computed(() => outcome.value?.value)
  const error = computed(() => {
    const failure = outcome.value?.failure
    return failure && new StonecropError(failure.code, failure.message)
  })
  return { isLoading, refresh, loaded, data, error, adopt }
}

/** A composable's state, which can be used at once, or awaited until its first load has ended. */
export type Awaitable<State> = State & PromiseLike<State>

export function awaitable<State extends object>(
  state: State,
  loaded: Promise<void>,
): Awaitable<State> {
  return { ...state, then: (resolve, reject) => loaded.then(() => state).then(resolve, reject) }
}
