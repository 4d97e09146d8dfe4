import { existsSync, readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import type { NuxtOptions } from '@nuxt/schema'
import type { ArgsDef } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import {
  embeddedFolderOf,
  useEmbeddedDatabase,
} from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'
import type { PgService } from '../../runtime/server/database/service.ts'
import { requireFolder, scanDoctypes, type Scan } from '../../runtime/server/doctypes/scan.ts'
import type { ModuleOptions, ResolvedOptions } from '../nuxt/options.ts'
import { plainLayoutOf, type ServerLayout } from '../server-code/files.ts'
import { createLazyStorage, type LazyStorage } from './lazy-storage.ts'

export const doctypesArg = {
  doctypes: {
    type: 'string',
    valueHint: 'dir',
    description: "The folder of the doctype files. Default: the app's",
  },
} satisfies ArgsDef

export const databaseArg = {
  database: {
    type: 'string',
    valueHint: 'url',
    description:
      "The PostgreSQL URL. Default: DATABASE_URL, the app's setting, or the embedded database",
  },
} satisfies ArgsDef

/**
 * The settings that a command works with: its flags, over those of the Nuxt app in the working
 * folder, if there is one.
 */
export interface Project extends Partial<Pick<ResolvedOptions, 'database' | 'limits' | 'graphql'>> {
  rootDir: string
  /** For each layer, the folders that may hold its doctypes. */
  doctypeFolders: string[][]
  serverLayout: ServerLayout
  /** That of the embedded database. */
  dataFolder: string
  databaseUrl?: string
  /** Holds the attachments, where the app would. `withService` closes it. */
  storage: LazyStorage
}

type NuxtApp = Partial<Project & Record<'srcDir' | 'serverDir', string>>

export function findNuxtConfig(rootDir: string): string | undefined {
  return readdirSync(rootDir).find((name) => /^nuxt\.config\.[cm]?[jt]s$/.test(name))
}

export function usualDoctypeFolders(rootDir: string): string[][] {
  return [[join(rootDir, 'app/doctypes'), join(rootDir, 'doctypes')]]
}

function canImportNuxt(importer: string): boolean {
  const packageFolders = createRequire(importer).resolve.paths('nuxt') ?? []
  return packageFolders.some((folder) => existsSync(join(folder, 'nuxt')))
}

export function canReadNuxtApp(rootDir: string): boolean {
  const importers = [join(rootDir, 'index.js'), import.meta.url]
  return findNuxtConfig(rootDir) !== undefined && importers.some(canImportNuxt)
}

/** Our options may stand under `stonecrop`, and beside the module's name in `modules`. */
function moduleOptionsOf(config: NuxtOptions): ModuleOptions {
  const entry = config.modules.find(
    (module) => Array.isArray(module) && String(module[0]).includes('stonecrop'),
  )
  const inlineOptions = Array.isArray(entry) ? entry[1] : undefined
  return { ...(config as { stonecrop?: ModuleOptions }).stonecrop, ...inlineOptions }
}

/**
 * Empty where there is no app. One whose packages are not installed cannot be read, and is taken to
 * have the usual folders.
 */
export async function readNuxtApp(rootDir: string): Promise<NuxtApp> {
  if (!canReadNuxtApp(rootDir)) return {}
  const { loadNuxtConfig } = await import('@nuxt/kit')
  const { resolveOptions } = await import('../nuxt/options.ts')
  const { dataFolderOf } = await import('../nuxt/dev-database.ts')
  const { serverLayoutOf } = await import('../server-code/nuxt-layout.ts')

  const config = await loadNuxtConfig({ cwd: rootDir })
  const options = resolveOptions(moduleOptionsOf(config), config)
  return {
    ...options,
    srcDir: config.srcDir,
    serverDir: config.serverDir,
    serverLayout: serverLayoutOf(config),
    dataFolder: dataFolderOf(rootDir, options.database),
  }
}

/** @param needsDoctypes if not, a database URL is enough, wherever the command runs */
export async function resolveProject(
  args: { doctypes?: string; database?: string },
  needsDoctypes = true,
): Promise<Project> {
  const rootDir = process.cwd()
  const envFile = join(rootDir, '.env')
  if (existsSync(envFile)) process.loadEnvFile(envFile)
  const app = await readNuxtApp(rootDir)

  const appFolders = app.doctypeFolders ?? usualDoctypeFolders(rootDir)
  const doctypeFolders = args.doctypes ? [[requireFolder(args.doctypes)]] : appFolders
  const databaseUrl = args.database || process.env.DATABASE_URL || app.database?.url
  const hasDoctypes = doctypeFolders.flat().some((folder) => existsSync(folder))
  if (!hasDoctypes && (needsDoctypes || !databaseUrl)) {
    throw new SetupError(
      `There is no doctypes folder in ${rootDir}. Run the command in the app's folder, or name one with --doctypes.`,
    )
  }

  const project: Project = {
    dataFolder: embeddedFolderOf(rootDir),
    serverLayout: plainLayoutOf(rootDir),
    ...app,
    rootDir,
    doctypeFolders,
    databaseUrl,
    storage: createLazyStorage(async () => {
      const { openStorage } = await import('./storage.ts')
      return openStorage(project)
    }),
  }
  return project
}

export function scanProject({ doctypeFolders, rootDir }: Project): Scan {
  return scanDoctypes(doctypeFolders, rootDir)
}

/**
 * With no URL it is the embedded database, which is started, or shared with a running `nuxt dev`.
 */
async function openDatabase(project: Project): Promise<{ url: string; release?: () => unknown }> {
  if (project.databaseUrl) return { url: project.databaseUrl }
  return useEmbeddedDatabase(project.dataFolder, findInstalledPrograms())
}

/** Lends the project's database. */
export async function withService<Result>(
  project: Project,
  work: (service: PgService) => Promise<Result>,
): Promise<Result> {
  const { createService } = await import('../../runtime/server/database/service.ts')
  const database = await openDatabase(project)
  const service = createService(database.url, { ...project.database, limits: project.limits })
  try {
    return await work(service)
  } finally {
    await service.release?.()
    await database.release?.()
    await project.storage.dispose()
  }
}
