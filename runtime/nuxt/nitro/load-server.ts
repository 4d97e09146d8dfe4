import { setTimeout as sleep } from 'node:timers/promises'
import { SetupError } from '../../schema/errors.ts'
import type { RunningServer } from './server.ts'

type ServerModule = typeof import('./server.ts')

const UNFINISHED_FILE =
  'A file of server/stonecrop/ never finished loading. ' +
  'The API starts only after them, so none may await useStonecropServer() at its top level.'
const POLL_MS = 20
const MAX_WAIT_MS = 60_000

let loading: Promise<ServerModule> | undefined

/**
 * In development Nitro makes one file of everything, in which a dynamic import does not wait for a
 * top-level `await` of the app's code. The module is then not there yet, so it is asked for again.
 */
async function importServer(): Promise<ServerModule> {
  const deadline = Date.now() + MAX_WAIT_MS
  while (true) {
    try {
      return await import('./server.ts')
    } catch (error) {
      if (!import.meta.dev || !(error instanceof ReferenceError)) throw error
      if (Date.now() > deadline) throw new SetupError(UNFINISHED_FILE, { cause: error })
      await sleep(POLL_MS)
    }
  }
}

/**
 * The server is loaded late, because Grafast reads the environment as it loads, and prints a
 * paragraph if it finds nothing.
 */
export function loadServer(): Promise<ServerModule> {
  if (!loading) {
    process.env.GRAPHILE_ENV ??= 'production'
    loading = importServer()
  }
  return loading
}

/** Starts the server if it has not started yet. */
export async function useRunningServer(): Promise<RunningServer> {
  const { useServer } = await loadServer()
  return useServer()
}
