import { SetupError } from '../runtime/schema/errors.ts'
import { log } from '../runtime/server/log.ts'

/** An editor saves in several steps, and a checkout changes many files. */
const QUIET_MS = 80

/** For a watcher: runs the work once calls have stopped coming, and never twice at once. `cancel` waits for a run that is under way. */
export function settled(
  work: () => Promise<unknown>,
): (() => void) & { cancel: () => Promise<unknown> } {
  let timer: NodeJS.Timeout | undefined
  let running: Promise<unknown> = Promise.resolve()
  const cancel = (): Promise<unknown> => {
    clearTimeout(timer)
    return running
  }
  return Object.assign(
    () => {
      clearTimeout(timer)
      timer = setTimeout(
        () =>
          (running = running
            .then(work)
            .catch((error) => log.error(error instanceof SetupError ? error.message : error))),
        QUIET_MS,
      )
    },
    { cancel },
  )
}
