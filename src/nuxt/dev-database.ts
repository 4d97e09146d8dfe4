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

/** Held by the process and never released, so the database outlives each reload of Nuxt, and ends with the command. */
const held = ((globalThis as Record<symbol, unknown>)[Symbol.for('nuxt-stonecrop.databases')] ??=
  new Map()) as Map<string, EmbeddedDatabase>

const VITE_DENIES = [
  '.env',
  '.env.*',
  '*.{crt,pem,key,p12,pfx,cer,der}',
  '.npmrc',
  '.yarnrc.yml',
  '**/.git/**',
]

export function dataFolderOf(rootDir: string, { embedded }: DatabaseOptions): string {
  return typeof embedded === 'string' ? resolve(rootDir, embedded) : embeddedFolderOf(rootDir)
}

/** Only this process sees the caller's real address: the server behind it gets headers, which a caller can forge. */
function markDeveloperRequests(token: string): void {
  const mark = ({ node: { req } }: { node: { req: IncomingMessage } }): void => {
    if (isFromDeveloper(req)) req.headers[DEVELOPER_HEADER] = token
  }
  addDevServerHandler({ route: '', handler: Object.assign(mark, { __is_handler__: true }) })
}

/** Vite serves any file of the project to whoever asks. These hold the data, its password and the developer's token. */
function hideFromVite(nuxt: Nuxt, dataFolder: string): void {
  const server = (nuxt.options.vite.server ??= {})
  const folders = [
    dataFolder,
    resolve(process.env.STONECROP_FILES_DIR || filesFolderOf(nuxt.options.rootDir)),
    resolve(nuxt.options.buildDir, 'dev'),
  ].map((folder) => `${folder.replaceAll('\\', '/').replace(/[()[\]{}*?!+@]/g, '\\$&')}/**`)
  // A list of our own replaces Vite's, so it must repeat it.
  server.fs = { ...server.fs, deny: [...(server.fs?.deny ?? VITE_DENIES), ...folders] }
}

/** Gives `nuxt dev` a database, unless the app names one, and an Administrator. */
export async function setupDevDatabase(nuxt: Nuxt, { database }: ResolvedOptions): Promise<void> {
  if (!nuxt.options.dev || nuxt.options._prepare) return
  // Grafast would choose this by itself, with a paragraph of warning at each reload.
  process.env.GRAPHILE_ENV ??= 'development'
  const secrets = nuxt.options.runtimeConfig.stonecrop as NitroSecrets
  markDeveloperRequests((secrets.developerToken = randomBytes(24).toString('hex')))
  const folder = dataFolderOf(nuxt.options.rootDir, database)
  hideFromVite(nuxt, folder)
  if (process.env.DATABASE_URL || secrets.databaseUrl || database.embedded === false) return

  if (!held.has(folder))
    held.set(folder, await useEmbeddedDatabase(folder, findInstalledPrograms()))
  secrets.databaseUrl = held.get(folder)!.url
}
