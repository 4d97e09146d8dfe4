import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import module, { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { addNitroPlugin, addServerHandler, addServerImports, addServerTemplate } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro, NitroConfig } from 'nitropack/types'
import { EMBEDDED_FOLDER, type NitroSettings } from '../../runtime/nuxt/nitro/settings.ts'
import { ROUTES_PATH } from '../../runtime/schema/api.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { embeddedFolderOf } from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'
import { filesFolderOf } from '../../runtime/server/files/store.ts'
import {
  listServerFiles,
  REQUEST_IMPORTS,
  SERVER_IMPORTS,
  stonecropFoldersOf,
} from '../server-code/files.ts'
import { serverLayoutOf } from '../server-code/nuxt-layout.ts'
import { writeIfChanged } from '../write-file.ts'
import { hasDevtoolsTab } from './builder.ts'
import type { ResolvedOptions } from './options.ts'
import { RUNTIME_DIR, runtimeFile } from './paths.ts'
import type { AppDoctypes } from './scan.ts'
import type { ServerGraphQL } from './server-graphql.ts'
import { exportData } from './templates.ts'

const AUTO_IMPORTS = { ...SERVER_IMPORTS, 'nuxt/nitro/utils.ts': REQUEST_IMPORTS }

/** The generated module that loads the app's server code, and holds the server's settings. */
const SERVER_MODULE = '#stonecrop/server'

export function serverFoldersOf(nuxt: Nuxt): string[] {
  return stonecropFoldersOf(serverLayoutOf(nuxt.options))
}

function manifestPathOf(nuxt: Nuxt): string {
  return join(nuxt.options.buildDir, 'stonecrop', 'manifest.json')
}

/**
 * The development server reads this file when it changes, which is far quicker than building that
 * server again.
 */
export function writeManifest(nuxt: Nuxt, { sources, problem }: AppDoctypes): void {
  const manifest = sources ? { sources } : { problem }
  writeIfChanged(manifestPathOf(nuxt), JSON.stringify(manifest))
}

/** Puts PostgreSQL and its keeper into the output, which then runs wherever it is copied. */
function carryEmbeddedDatabase(nitro: Nitro): void {
  const { keeper, native } = findInstalledPrograms()
  nitro.hooks.hook('compiled', () => {
    const folder = join(nitro.options.output.serverDir, EMBEDDED_FOLDER)
    cpSync(native, join(folder, 'native'), { recursive: true, verbatimSymlinks: true })
    const source = readFileSync(keeper, 'utf8')
    const script = keeper.endsWith('.ts') ? module.stripTypeScriptTypes(source) : source
    writeFileSync(join(folder, 'keeper.mjs'), script)
  })
}

function assertDebugIsSafe({ options }: Nuxt, isDebugging: boolean | undefined): void {
  if (!isDebugging || options.dev || options._prepare) return
  throw new SetupError(
    'nuxt.config: `debug` shows SQL and error details to callers, so a production build refuses it. ' +
      'Set it under $development only.',
  )
}

/** The paths of a build are relative, since its output may be copied anywhere. */
function settingsOf(nuxt: Nuxt, options: ResolvedOptions, doctypes: AppDoctypes): NitroSettings {
  const { graphql, database, auth, limits, docbuilder, doctypeFolders } = options
  const { dev, rootDir } = nuxt.options
  const builder = { folders: { rootDir, layers: doctypeFolders }, mayWrite: docbuilder }
  return {
    auth,
    limits,
    url: graphql.url,
    debug: graphql.debug,
    migrate: database.migrate,
    schemas: database.schemas,
    poolSize: database.poolSize,
    embedded: database.embedded === true ? embeddedFolderOf('.') : database.embedded || undefined,
    filesFolder: filesFolderOf(dev ? rootDir : '.'),
    manifest: dev ? manifestPathOf(nuxt) : { sources: doctypes.sources },
    builder: dev ? builder : undefined,
  }
}

/** DocBuilder's routes stay out of the bundle unless something uses them. */
function exportBuilderLoader(nuxt: Nuxt, options: ResolvedOptions): string {
  const isUsed = options.docbuilder || hasDevtoolsTab(nuxt, options)
  const file = JSON.stringify(runtimeFile('nuxt/nitro/builder.ts'))
  const loader = isUsed ? `() => import(${file})` : 'undefined'
  return `export const loadBuilder = ${loader}\n`
}

function addRoutes(nuxt: Nuxt, graphqlUrl: string): void {
  const routes = [graphqlUrl, `${ROUTES_PATH}/**`]
  if (nuxt.options.dev) routes.push(`${graphqlUrl}/ruru-static/**`)
  const handler = runtimeFile('nuxt/nitro/handler.ts')
  for (const route of routes) addServerHandler({ route, handler })
}

function addAutoImports(): void {
  for (const [file, names] of Object.entries(AUTO_IMPORTS)) {
    addServerImports(names.map((name) => ({ name, from: runtimeFile(file) })))
  }
}

/** The app's files only register things, so the bundler would otherwise drop them. */
function bundleAppFiles(config: NitroConfig, paths: readonly string[]): void {
  const serverModuleIds = [`\0virtual:${SERVER_MODULE}`, `virtual:${SERVER_MODULE}`]
  config.moduleSideEffects = [...(config.moduleSideEffects ?? []), ...paths, ...serverModuleIds]
  const inline = [...(config.externals?.inline ?? []), RUNTIME_DIR, ...paths]
  config.externals = { ...config.externals, inline }
}

/** runtime/server/graphile-install.ts explains what is wrong with the install. */
function mendGraphileInstall(config: NitroConfig, isDevelopment: boolean): void {
  if (isDevelopment) {
    const mender = pathToFileURL(runtimeFile('server/graphile-install.ts'))
    const output = { banner: `import ${JSON.stringify(mender)};`, ...config.rollupConfig?.output }
    config.rollupConfig = { ...config.rollupConfig, output }
    return
  }
  // A build has one copy of each version, so it lacks only this package.
  const missing = createRequire(import.meta.url).resolve('@dataplan/json')
  const traceInclude = [...(config.externals?.traceInclude ?? []), missing]
  config.externals = { ...config.externals, traceInclude }
}

/** Mounts the API in Nitro, and loads the app's own server/stonecrop/ files before it. */
export function setupServer(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
  { code, contextFiles, remotes }: ServerGraphQL,
): void {
  assertDebugIsSafe(nuxt, options.graphql.debug)
  const settings = settingsOf(nuxt, options, doctypes)
  const layout = serverLayoutOf(nuxt.options)
  const builderExport = exportBuilderLoader(nuxt, options)

  addServerTemplate({
    filename: SERVER_MODULE,
    getContents() {
      const files = [...listServerFiles(layout), ...contextFiles]
      const imports = files.map((file) => `import ${JSON.stringify(file)}\n`)
      return [...imports, code, builderExport, exportData({ settings })].join('')
    },
  })
  nuxt.options.runtimeConfig.stonecrop = {
    databaseUrl: options.database.url ?? '',
    databaseReadUrl: options.database.readUrl ?? '',
    remotes,
    ...(nuxt.options.runtimeConfig.stonecrop as object),
  }
  addNitroPlugin(runtimeFile('nuxt/nitro/plugin.ts'))
  addRoutes(nuxt, options.graphql.url)
  addAutoImports()

  nuxt.hook('nitro:config', (config) => {
    bundleAppFiles(config, [...stonecropFoldersOf(layout), ...contextFiles])
    mendGraphileInstall(config, nuxt.options.dev)
    const esbuildOptions = { target: 'es2023', ...config.esbuild?.options }
    config.esbuild = { ...config.esbuild, options: esbuildOptions }
  })
  nuxt.hook('nitro:init', (nitro) => {
    if (nuxt.options.dev) {
      nitro.hooks.hook('rollup:before', () => writeManifest(nuxt, doctypes))
    } else if (settings.embedded && !nuxt.options._prepare) {
      carryEmbeddedDatabase(nitro)
    }
  })
}
