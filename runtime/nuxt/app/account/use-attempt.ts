import { shallowRef, type Ref } from 'vue'
import { messageOf } from '../../../schema/errors.ts'

export interface Attempt {
  /** Why the last attempt failed. */
  failure: Ref<string | undefined>
  /** Runs the work, unless earlier work is still running. It never rejects. */
  attempt: (work: () => Promise<unknown>) => Promise<void>
}

/** Runs a form's requests one at a time, and keeps the message of the last failure. */
export function useAttempt(): Attempt {
  const failure = shallowRef<string>()
  let isBusy = false

  async function attempt(work: () => Promise<unknown>): Promise<void> {
    if (isBusy) return
    isBusy = true
    failure.value = undefined
    await work().catch((error) => {
      failure.value = messageOf(error)
    })
    isBusy = false
  }

  return { failure, attempt }
}
