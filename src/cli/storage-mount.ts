/** Finds where a Nuxt app keeps its attachments, without running it. */
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, relative, resolve } from 'node:path'
import type { NuxtOptions } from '@nuxt/schema'
import { normalizeBaseKey } from 'unstorage'
import { STORAGE_MOUNT } from '../../runtime/nuxt/nitro/settings.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { isSameJson } from '../../runtime/schema/json.ts'
import { log } from '../../runtime/server/log.ts'
import { canReadNuxtApp, findNuxtConfig, type Project } from './project.ts'

export interface StorageMount {
  /** An entry of `nitro.storage`, which holds the name of a driver and that driver's options. */
  options: { driver?: string }
  alias: Record<string, string>
}

const MOUNT_CALL = new RegExp(`\\.mount\\(\\s*['"\`]/?${STORAGE_MOUNT}[:/]?['"\`]`)
const STORAGE_SETTING = /\b(?:storage|devStorage)['"]?\s*:/

/** Sets NODE_ENV while the config loads, as a config may test that instead of `$production`. */
async function loadConfigFor(rootDir: string, environment: string): Promise<NuxtOptions> {
  const { loadNuxtConfig } = await import('@nuxt/kit')
  const original = process.env.NODE_ENV
  process.env.NODE_ENV = environment
  try {
    const overrides = { dev: environment === 'development' }
    return await loadNuxtConfig({ cwd: rootDir, envName: environment, overrides })
  } finally {
    if (original === undefined) delete process.env.NODE_ENV
    else process.env.NODE_ENV = original
  }
}

/** Only Nitro can run its plugins, so a command cannot use a mount that one of them makes. */
function assertNoPluginMounts({ _layers: layers, serverDir, rootDir }: NuxtOptions): void {
  const serverDirs = layers.map(({ cwd, config }) => resolve(cwd, config.serverDir ?? 'server'))
  const plugins = [serverDir, ...serverDirs]
    .map((folder) => join(folder, 'plugins'))
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => readdirSync(folder, { recursive: true, withFileTypes: true }))
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name))
  const mounting = plugins.find((file) => MOUNT_CALL.test(readFileSync(file, 'utf8')))
  if (!mounting) return
  throw new SetupError(
    `${relative(rootDir, mounting)} mounts the storage for attachments, and a command cannot run ` +
      `a Nitro plugin. Mount it as nitro.storage.${STORAGE_MOUNT} in nuxt.config instead.`,
  )
}

async function readMount(rootDir: string, environment: string): Promise<StorageMount | undefined> {
  const config = await loadConfigFor(rootDir, environment)
  assertNoPluginMounts(config)
  const { storage, devStorage } = config.nitro
  // As in Nitro, a mount in `devStorage` wholly replaces the one of the same name in `storage`.
  const mounts = environment === 'development' ? { ...storage, ...devStorage } : { ...storage }
  const name = Object.keys(mounts).findLast((key) => normalizeBaseKey(key) === `${STORAGE_MOUNT}:`)
  if (name === undefined) return undefined
  // Nitro hands the options to the driver as JSON.
  return { options: JSON.parse(JSON.stringify({ ...mounts[name] })), alias: config.alias }
}

/**
 * Chooses the environment when NODE_ENV is not set. Attachments belong with their database, and
 * the embedded database is that of `nuxt dev` unless the app runs it in production too.
 */
async function guessMount(project: Project): Promise<StorageMount | undefined> {
  const isDevelopment = !project.databaseUrl && !project.database?.embedded
  const chosen = isDevelopment ? 'development' : 'production'
  const other = isDevelopment ? 'production' : 'development'
  const mount = await readMount(project.rootDir, chosen)
  const isSameInBoth = await readMount(project.rootDir, other).then(
    (otherMount) => isSameJson(otherMount?.options ?? null, mount?.options ?? null),
    () => false,
  )
  if (!isSameInBoth) {
    log.warn(
      `Attachments use the storage of ${chosen}. For that of ${other}, set NODE_ENV=${other}.`,
    )
  }
  return mount
}

/** Returns undefined if there is no app, or if the app mounts nothing for attachments. */
export async function findStorageMount(project: Project): Promise<StorageMount | undefined> {
  const { rootDir } = project
  if (canReadNuxtApp(rootDir)) {
    const environment = process.env.NODE_ENV
    return environment ? readMount(rootDir, environment) : guessMount(project)
  }
  const configFile = findNuxtConfig(rootDir)
  if (configFile && STORAGE_SETTING.test(readFileSync(join(rootDir, configFile), 'utf8'))) {
    throw new SetupError(
      `${configFile} may mount a storage for attachments, but cannot be read without Nuxt. ` +
        'Install the packages of the app.',
    )
  }
  return undefined
}
