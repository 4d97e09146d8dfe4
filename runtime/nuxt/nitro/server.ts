import { loadBuilder, loadStitching, preset as appPreset, settings } from '#stonecrop/server'
import { readFileSync, statSync } from 'node:fs'
import { useRuntimeConfig, useStorage } from 'nitropack/runtime'
import type { Storage } from 'unstorage'
import { SetupError } from '../../schema/errors.ts'
import type { DoctypeSource } from '../../schema/model/types.ts'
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

/** One attempt to start the server. */
interface Start {
  /** That of the manifest which it read. */
  version: string
  server: Promise<RunningServer>
  failedAt?: number
}

type IsDeveloper = (request: CallerRequest) => boolean

const RETRY_AFTER_MS = 1000

let database: Promise<AppDatabase> | undefined
let current: Start | undefined
let lastLoggedMessage: string | undefined

provideApplication(useServer)

// Nitro closes only after every connection has ended, and an event stream never would.
if (!import.meta.dev) {
  process.once('SIGINT', endEventStreams)
  process.once('SIGTERM', endEventStreams)
}

function readSources(): DoctypeSource[] {
  const { manifest } = settings
  const { sources, problem }: Manifest =
    typeof manifest === 'string' ? JSON.parse(readFileSync(manifest, 'utf8')) : manifest
  if (sources) return sources
  // The module has logged the problem already.
  lastLoggedMessage = problem
  throw new SetupError(problem)
}

/**
 * `nuxt dev` marks the requests that come from the developer's own machine. A build has no
 * developer.
 */
function createDeveloperTest({ developerToken }: NitroSecrets): IsDeveloper | false {
  if (!import.meta.dev) return false
  return (request) => request.headers.get(DEVELOPER_HEADER) === developerToken
}

function openStorage(): Storage {
  const isMounted = Boolean(useStorage().getMount(`${STORAGE_MOUNT}:`).base)
  return isMounted ? useStorage(STORAGE_MOUNT) : createDiskStorage(settings.filesFolder)
}

async function start(): Promise<RunningServer> {
  const config = useRuntimeConfig()
  const secrets = config.stonecrop as NitroSecrets
  const sources = readSources()
  database ??= openDatabase(secrets)
  const { service, readService } = await database

  const developer = createDeveloperTest(secrets)
  const basePath = config.app.baseURL.replace(/\/$/, '')
  const preset = {
    extends: appPreset ? [appPreset] : [],
    plugins: loadStitching ? [await loadStitching(secrets.remotes)] : [],
  }
  const builder = await loadBuilder?.()
  builder?.addBuilderRoutes(settings, developer)

  const started = await startServer({
    ...settings,
    sources,
    service,
    readService,
    preset,
    storage: openStorage(),
    basePath,
    url: basePath + settings.url,
    hasRuru: Boolean(import.meta.dev),
    auth: settings.auth && { developer },
  })
  const grafserv = new NitroGrafserv(started)
  await grafserv.ready()
  return { ...started.application, grafserv }
}

/** Each request retries a start that failed, and must not fill the log with one message. */
function logFailure(error: unknown): void {
  if (!(error instanceof SetupError)) {
    log.error(error)
  } else if (error.message !== lastLoggedMessage) {
    lastLoggedMessage = error.message
    log.error(error.message)
  }
}

function manifestVersion(): string {
  if (typeof settings.manifest !== 'string') return ''
  const { mtimeMs, ino } = statSync(settings.manifest)
  return `${mtimeMs} ${ino}`
}

function isDueForRetry({ failedAt }: Start): boolean {
  if (!import.meta.dev || failedAt === undefined) return false
  return Date.now() - failedAt > RETRY_AFTER_MS
}

/** It waits for the start before it to end, so that two never migrate at once. */
function restart(version: string, previous: Start | undefined): Start {
  const previousServer: Promise<unknown> = previous?.server ?? Promise.resolve()
  const next: Start = { version, server: previousServer.then(start, start) }
  next.server.then(
    () => {
      lastLoggedMessage = undefined
    },
    (error) => {
      next.failedAt = Date.now()
      logFailure(error)
    },
  )
  return next
}

/**
 * The running API. In development it is built again, on the same connections, when the doctypes
 * have changed. So it is after a failure, whose cause may have been mended in the database.
 */
export function useServer(): Promise<RunningServer> {
  const version = manifestVersion()
  if (current?.version !== version || isDueForRetry(current)) current = restart(version, current)
  return current.server
}

export async function closeServer(): Promise<void> {
  endEventStreams()
  await current?.server.catch(() => {})
  await database?.then(
    ({ close }) => close(),
    () => {},
  )
}
