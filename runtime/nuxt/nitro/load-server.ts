let loading: Promise<typeof import('./server.ts')> | undefined

/** The server is loaded late, because Grafast reads the environment as it loads, and prints a paragraph if it finds nothing. */
export function loadServer(): Promise<typeof import('./server.ts')> {
  if (!loading) process.env.GRAPHILE_ENV ??= 'production'
  return (loading ??= import('./server.ts'))
}
