import type { RunningServer } from './server.ts'

type ServerModule = typeof import('./server.ts')

let loading: Promise<ServerModule> | undefined

/**
 * The server is loaded late, because Grafast reads the environment as it loads, and prints a
 * paragraph if it finds nothing.
 */
export function loadServer(): Promise<ServerModule> {
  if (!loading) {
    process.env.GRAPHILE_ENV ??= 'production'
    loading = import('./server.ts')
  }
  return loading
}

/** Starts the server if it has not started yet. */
export async function useRunningServer(): Promise<RunningServer> {
  const { useServer } = await loadServer()
  return useServer()
}
