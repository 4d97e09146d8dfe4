import { existsSync, readdirSync } from 'node:fs'
import { createRequire } from 'node:module'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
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

/** The settings that a command works with: its flags, over those of the Nuxt app in the working folder, if there is one. */
export interface Project extends Partial<Pick<ResolvedOptions, 'database' | 'limits' | 'graphql'>> {
  rootDir: string
  doctypeFolders: string[][]
  dataFolder: string
  databaseUrl?: string
  /** Holds the attachments, where the app would. `withService` closes it. */
  storage: LazyStorage
}

export const findNuxtConfig = (rootDir: string): string | undefined =>
  readdirSync(rootDir).find((name) => /^nuxt\.config\.[cm]?[jt]s$/.test(name))
export const usualDoctypeFolders = (rootDir: string): string[][] => [
  [join(rootDir, 'app/doctypes'), join(rootDir, 'doctypes')],
]

const seesNuxt = (file: string): boolean =>
  createRequire(file)
    .resolve.paths('nuxt')!
    .some((folder) => existsSync(join(folder, 'nuxt')))

export function canReadNuxtApp(rootDir: string): boolean {
  const importers = [join(rootDir, 'index.js'), import.meta.url]
  return findNuxtConfig(rootDir) !== undefined && importers.some(seesNuxt)
}

/** Empty where there is no app. One whose packages are not installed yet cannot be read, and is taken to have the usual folders. */
export async function readNuxtApp(
  rootDir: string,
): Promise<Partial<Project & Record<'srcDir' | 'serverDir', string>>> {
  if (!canReadNuxtApp(rootDir)) return {}
  const [{ loadNuxtConfig }, { resolveOptions }, { dataFolderOf }] = await Promise.all([
    import('@nuxt/kit'),
    import('../nuxt/options.ts'),
    import('../nuxt/dev-database.ts'),
  ])
  const config = await loadNuxtConfig({ cwd: rootDir })
  const inline = config.modules.flatMap((entry) =>
    Array.isArray(entry) && String(entry[0]).includes('stonecrop') ? [entry[1]] : [],
  )[0]
  const options = resolveOptions(
    { ...(config as { stonecrop?: ModuleOptions }).stonecrop, ...inline },
    config,
  )
  return {
    ...options,
    srcDir: config.srcDir,
    serverDir: config.serverDir,
    dataFolder: dataFolderOf(rootDir, options.database),
  }
}

export async function resolveProject(
  args: { doctypes?: string; database?: string },
  needsDoctypes = true,
): Promise<Project> {
  const rootDir = process.cwd()
  if (existsSync(join(rootDir, '.env'))) process.loadEnvFile(join(rootDir, '.env'))
  const app = await readNuxtApp(rootDir)
  const doctypeFolders = args.doctypes
    ? [[requireFolder(args.doctypes)]]
    : (app.doctypeFolders ?? usualDoctypeFolders(rootDir))
  const databaseUrl = args.database || process.env.DATABASE_URL || app.database?.url
  if (
    (needsDoctypes || !databaseUrl) &&
    !doctypeFolders.flat().some((folder) => existsSync(folder))
  ) {
    throw new SetupError(
      `There is no doctypes folder in ${rootDir}. Run the command in the app's folder, or name one with --doctypes.`,
    )
  }
  const project: Project = {
    dataFolder: embeddedFolderOf(rootDir),
    ...app,
    rootDir,
    doctypeFolders,
    databaseUrl,
    storage: createLazyStorage(async () => (await import('./storage.ts')).openStorage(project)),
  }
  return project
}

/** Citty keeps only the last of a repeated flag. */
export function readAll(rawArgs: string[], flag: string): string[] {
  const { values } = parseArgs({
    args: rawArgs,
    options: { [flag]: { type: 'string', multiple: true } },
    strict: false,
  })
  return [values[flag] ?? []].flat().map(String)
}

/** For a flag that may be repeated, or be a list with commas. */
export const readRepeated = (rawArgs: string[], flag: string): string[] =>
  readAll(rawArgs, flag)
    .flatMap((names) => names.split(','))
    .map((name) => name.trim())
    .filter(Boolean)

export const scanProject = ({ doctypeFolders, rootDir }: Project): Scan =>
  scanDoctypes(doctypeFolders, rootDir)

/** Lends the project's database. With no URL that is the embedded one, which is started, or shared with a running `nuxt dev`. */
export async function withService<Result>(
  project: Project,
  work: (service: PgService) => Promise<Result>,
): Promise<Result> {
  const { createService } = await import('../../runtime/server/database/service.ts')
  const embedded = project.databaseUrl
    ? undefined
    : await useEmbeddedDatabase(project.dataFolder, findInstalledPrograms())
  const service = createService(embedded?.url ?? project.databaseUrl!, {
    ...project.database,
    limits: project.limits,
  })
  try {
    return await work(service)
  } finally {
    await service.release?.()
    await embedded?.release()
    await project.storage.dispose()
  }
}
