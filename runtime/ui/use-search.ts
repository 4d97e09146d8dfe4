import { useTimeoutFn } from '@vueuse/core'
import { shallowRef, type Ref } from 'vue'
import { messageOf } from '../schema/errors.ts'

const DEBOUNCE_MS = 120

type SearchFunction<Result> = (text: string) => readonly Result[] | Promise<readonly Result[]>

export interface Search<Result> {
  found: Readonly<Ref<readonly Result[]>>
  isLoading: Readonly<Ref<boolean>>
  /** The message of the last search, if it failed. */
  failure: Readonly<Ref<string | undefined>>
  search: (text: string) => void
}

/**
 * Runs a search as the user types. Once the search has returned a promise, it is debounced.
 * Only the answer to the latest search is kept.
 */
export function useSearch<Result>(
  getSearchFunction: () => SearchFunction<Result> | undefined,
): Search<Result> {
  const found = shallowRef<readonly Result[]>([])
  const isLoading = shallowRef(false)
  const failure = shallowRef<string>()
  const debounced = useTimeoutFn(run, DEBOUNCE_MS, { immediate: false })
  let latestRequest = 0
  let isAsync = false

  function finish(request: number, results: readonly Result[], message?: string): void {
    if (request !== latestRequest) return
    found.value = results
    failure.value = message
    isLoading.value = false
  }

  async function run(text: string, request: number): Promise<void> {
    const answer = getSearchFunction()?.(text) ?? []
    isAsync = 'then' in answer
    try {
      // A synchronous answer is not awaited, so that it shows in the same render.
      const results = 'then' in answer ? await answer : answer
      finish(request, results)
    } catch (error) {
      finish(request, [], messageOf(error))
    }
  }

  function search(text: string): void {
    latestRequest += 1
    debounced.stop()
    isLoading.value = true
    if (isAsync) debounced.start(text, latestRequest)
    else run(text, latestRequest)
  }

  return { found, isLoading, failure, search }
}
