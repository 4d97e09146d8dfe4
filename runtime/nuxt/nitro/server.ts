import { loadBuilder, loadStitching, preset as own, settings } from '#stonecrop/server'
import { readFileSync, statSync } from 'node:fs'
import { useRuntimeConfig, useStorage } from 'nitropack/runtime'
import { SetupError } from '../../schema/errors.ts'
import type { Application } from '../../server/app/application.ts'
import { provideApplication } from '../../server/app/current.ts'
import { createDiskStorage } from '../../server/files/store.ts'
import { endEventStreams } from '../../server/http/event-stream.ts'
import { log } from '../../server/log.ts'
import { startServer } from '../../server/plugin/start.ts'
import type { CallerRequest } from '../../server/registry/callers.ts'
import { openDatabase, type AppDatabase } from './database.ts'
import { NitroGrafserv } from './grafserv.ts'
import { DEVELOPER_HEADER, STORAGE_MOUNT, type Manifest, type NitroSecrets } from './settings.ts'

export interface RunningServer extends Application {
  grafserv: NitroGrafserv
}

const RETRY_AFTER_MS = 1000

let database: Promise<AppDatabase> | undefined
let current: { version: string; server: Promise<RunningServer>; failedAt?: number } | undefined
let lastLogged: string | undefined

provideApplication(useServer)

// Nitro closes only after every connection has ended.
if (!import.meta.dev)
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, endEventStreams)

async function start(): Promise<RunningServer> {
  const config = useRuntimeConfig()
  const secrets = config.stonecrop as NitroSecrets
  const { sources, problem }: Manifest =
    typeof settings.manifest === 'string'
      ? JSON.parse(readFileSync(settings.manifest, 'utf8'))
      : settings.manifest
  if (!sources) throw new SetupError((lastLogged = problem))

  const { service, readService } = await (database ??= openDatabase(secrets))
  const developer =
    Boolean(import.meta.dev) &&
    ((request: CallerRequest): boolean =>
      request.headers.get(DEVELOPER_HEADER) === secrets.developerToken)
  const basePath = config.app.baseURL.replace(/\/$/, '')
  const storage = useStorage().getMount(`${STORAGE_MOUNT}:`).base
    ? useStorage(STORAGE_MOUNT)
    : createDiskStorage(settings.filesFolder)
  const preset = {
    extends: own ? [own] : [],
    plugins: loadStitching ? [await loadStitching(secrets.remotes)] : [],
  }
  if (loadBuilder) (await loadBuilder()).addBuilderRoutes(settings, developer)
  const started = await startServer({
    sources,
    service,
    ...settings,
    preset,
    storage,
    basePath,
    readService,
    url: basePath + settings.url,
    hasRuru: Boolean(import.meta.dev),
    auth: settings.auth && { developer },
  })
  const grafserv = new NitroGrafserv(started)
  await grafserv.ready()
  return { ...started.application, grafserv }
}

/** A request that is retried must not fill the log with one message. */
function logFailure(error: unknown): void {
  if (!(error instanceof SetupError)) log.error(error)
  else if (error.message !== lastLogged) log.error((lastLogged = error.message))
}

function manifestVersion(): string {
  if (typeof settings.manifest !== 'string') return ''
  const { mtimeMs, ino } = statSync(settings.manifest)
  return `${mtimeMs} ${ino}`
}

/**
 * The running API. In development it is built again, on the same connections, when the doctypes have changed,
 * and after a failure, whose cause may have been mended in the database.
 */
export function useServer(): Promise<RunningServer> {
  const version = manifestVersion()
  if (
    current?.version === version &&
    !(import.meta.dev && Date.now() - (current.failedAt ?? Infinity) > RETRY_AFTER_MS)
  )
    return current.server
  const next: typeof current = {
    version,
    server: (current?.server ?? Promise.resolve()).then(start, start),
  }
  next.server.then(
    () => (lastLogged = undefined),
    (error) => {
      next.failedAt = Date.now()
      logFailure(error)
    },
  )
  return (current = next).server
}

export async function closeServer(): Promise<void> {
  endEventStreams()
  await current?.server.catch(() => {})
  await database?.then(
    ({ close }) => close(),
    () => {},
  )
}
