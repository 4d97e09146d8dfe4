import { SetupError } from '../runtime/schema/errors.ts'
import { log } from '../runtime/server/log.ts'

/** An editor saves a file in several steps, and a checkout changes many files at once. */
const DELAY_MS = 80

export interface Debounced {
  /** Asks for a run, and puts off one that was asked for but has not started. */
  schedule: () => void
  /** Drops a scheduled run. The promise resolves when a run that is under way has ended. */
  cancel: () => Promise<unknown>
}

function logFailure(error: unknown): void {
  log.error(error instanceof SetupError ? error.message : error)
}

/**
 * Runs a watcher's work once its events have stopped coming. Runs never overlap, and one that fails
 * is logged.
 */
export function debounce(work: () => Promise<unknown>): Debounced {
  let timer: NodeJS.Timeout | undefined
  let lastRun: Promise<unknown> = Promise.resolve()

  function enqueueRun(): void {
    lastRun = lastRun.then(work).catch(logFailure)
  }

  return {
    schedule() {
      clearTimeout(timer)
      timer = setTimeout(enqueueRun, DELAY_MS)
    },
    cancel() {
      clearTimeout(timer)
      return lastRun
    },
  }
}
