import { randomBytes } from 'node:crypto'
import type { IncomingMessage } from 'node:http'
import { resolve } from 'node:path'
import { addDevServerHandler } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import { DEVELOPER_HEADER, type NitroSecrets } from '../../runtime/nuxt/nitro/settings.ts'
import {
  embeddedFolderOf,
  useEmbeddedDatabase,
  type EmbeddedDatabase,
} from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'
import { filesFolderOf } from '../../runtime/server/files/store.ts'
import { isFromDeveloper } from '../../runtime/server/identity/loopback.ts'
import type { DatabaseOptions, ResolvedOptions } from './options.ts'

const RUNNING_DATABASES = Symbol.for('nuxt-stonecrop.databases')

/** These are the defaults of Vite's `server.fs.deny`. */
const VITE_DENIED_FILES = [
  '.env',
  '.env.*',
  '*.{crt,pem,key,p12,pfx,cer,der}',
  '.npmrc',
  '.yarnrc.yml',
  '**/.git/**',
]

/** Returns the folder in which the embedded PostgreSQL keeps its data. */
export function dataFolderOf(rootDir: string, { embedded }: DatabaseOptions): string {
  return typeof embedded === 'string' ? resolve(rootDir, embedded) : embeddedFolderOf(rootDir)
}

/**
 * Starts the embedded database of a folder, once for each process. Its lease is kept on
 * `globalThis` and never released, so it outlives each reload of Nuxt and ends with the command.
 */
async function startDatabaseOnce(folder: string): Promise<EmbeddedDatabase> {
  const globals = globalThis as { [RUNNING_DATABASES]?: Map<string, EmbeddedDatabase> }
  globals[RUNNING_DATABASES] ??= new Map()
  const running = globals[RUNNING_DATABASES].get(folder)
  if (running) return running

  const started = await useEmbeddedDatabase(folder, findInstalledPrograms())
  globals[RUNNING_DATABASES].set(folder, started)
  return started
}

/**
 * Adds a secret token to the requests that come from the developer's machine. Only this process
 * sees a caller's real address. The server behind it gets headers, which a caller can forge.
 */
function markDeveloperRequests(token: string): void {
  const mark = ({ node: { req } }: { node: { req: IncomingMessage } }): void => {
    if (isFromDeveloper(req)) req.headers[DEVELOPER_HEADER] = token
  }
  addDevServerHandler({ route: '', handler: Object.assign(mark, { __is_handler__: true }) })
}

function globOfFolder(folder: string): string {
  const escaped = folder.replaceAll('\\', '/').replace(/[()[\]{}*?!+@]/g, '\\$&')
  return `${escaped}/**`
}

/**
 * Vite serves any file of the project to whoever asks. This keeps it away from the database and its
 * password, the attachments, and the built server, which holds the developer's token.
 */
function hideFromVite(nuxt: Nuxt, dataFolder: string): void {
  const { vite, rootDir, buildDir } = nuxt.options
  const filesFolder = resolve(process.env.STONECROP_FILES_DIR || filesFolderOf(rootDir))
  const privateFolders = [dataFolder, filesFolder, resolve(buildDir, 'dev')]

  vite.server ??= {}
  // Setting the list replaces Vite's defaults, so they must be repeated.
  const denied = vite.server.fs?.deny ?? VITE_DENIED_FILES
  vite.server.fs = { ...vite.server.fs, deny: [...denied, ...privateFolders.map(globOfFolder)] }
}

/**
 * In `nuxt dev`, lets the server recognise the developer as an Administrator, and starts the
 * embedded database unless the app names another.
 */
export async function setupDevDatabase(nuxt: Nuxt, { database }: ResolvedOptions): Promise<void> {
  if (!nuxt.options.dev || nuxt.options._prepare) return
  // Grafast would choose this by itself, but with a paragraph of warning at each reload.
  process.env.GRAPHILE_ENV ??= 'development'

  const secrets = nuxt.options.runtimeConfig.stonecrop as NitroSecrets
  secrets.developerToken = randomBytes(24).toString('hex')
  markDeveloperRequests(secrets.developerToken)

  const folder = dataFolderOf(nuxt.options.rootDir, database)
  hideFromVite(nuxt, folder)
  if (process.env.DATABASE_URL || secrets.databaseUrl || database.embedded === false) return

  const { url } = await startDatabaseOnce(folder)
  secrets.databaseUrl = url
}
