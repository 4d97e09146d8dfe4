import { onBeforeUnmount, shallowRef, type Ref } from 'vue'
import { messageOf } from '../schema/errors.ts'

const TYPING_MS = 120

export interface Search<Result> {
  found: Readonly<Ref<readonly Result[]>>
  isLoading: Readonly<Ref<boolean>>
  failure: Readonly<Ref<string | undefined>>
  search: (text: string) => void
}

/** Runs a search as the user types. Once it has proved to be asynchronous, it waits for a pause. Only the last answer counts. */
export function useSearch<Result>(
  filter: () => ((text: string) => readonly Result[] | Promise<readonly Result[]>) | undefined,
): Search<Result> {
  const [found, isLoading, failure] = [
    shallowRef<readonly Result[]>([]),
    shallowRef(false),
    shallowRef<string>(),
  ]
  let [latest, isAsync] = [0, false]
  let pause: ReturnType<typeof setTimeout> | undefined

  async function run(text: string, turn: number): Promise<void> {
    const answer = filter()?.(text) ?? []
    isAsync = 'then' in answer
    const [values, message] =
      'then' in answer
        ? await answer.then(
            (list) => [list] as const,
            (error) => [[], messageOf(error)] as const,
          )
        : [answer]
    if (turn === latest) [found.value, failure.value, isLoading.value] = [values, message, false]
  }

  function search(text: string): void {
    const turn = ++latest
    clearTimeout(pause)
    isLoading.value = true
    if (isAsync) pause = setTimeout(run, TYPING_MS, text, turn)
    else run(text, turn)
  }
  onBeforeUnmount(() => clearTimeout(pause))
  return { found, isLoading, failure, search }
}
