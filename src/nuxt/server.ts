import { cpSync, readFileSync, writeFileSync } from 'node:fs'
import module, { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import {
  addNitroPlugin,
  addServerHandler,
  addServerImports,
  addServerTemplate,
  getLayerDirectories,
} from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { Nitro } from 'nitropack/types'
import { EMBEDDED_FOLDER, type NitroSettings } from '../../runtime/nuxt/nitro/settings.ts'
import { ROUTES_PATH } from '../../runtime/schema/api.ts'
import { SetupError } from '../../runtime/schema/errors.ts'
import { embeddedFolderOf } from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'
import { filesFolderOf } from '../../runtime/server/files/store.ts'
import { listServerFiles, SERVER_IMPORTS } from '../server-files.ts'
import { writeIfChanged } from '../write-file.ts'
import { hasDevtoolsTab } from './builder.ts'
import type { ResolvedOptions } from './options.ts'
import { RUNTIME_DIR, runtimeFile } from './paths.ts'
import type { AppDoctypes } from './scan.ts'
import type { ServerGraphQL } from './server-graphql.ts'
import { exportData } from './templates.ts'

const AUTO_IMPORTS = {
  ...SERVER_IMPORTS,
  'nuxt/nitro/utils.ts': ['useStonecropServer', 'defineStonecropUser', 'defineGraphQLContext'],
}

/** The layers' first, so that what the app registers wins. */
export const serverFoldersOf = (nuxt: Nuxt): string[] =>
  getLayerDirectories(nuxt)
    .map((layer) => join(layer.server, 'stonecrop').replaceAll('\\', '/'))
    .toReversed()

const manifestPathOf = (nuxt: Nuxt): string =>
  join(nuxt.options.buildDir, 'stonecrop', 'manifest.json')

/** The development server reads this file when it changes, which is far quicker than building that server again. */
export function writeManifest(nuxt: Nuxt, { sources, problem }: AppDoctypes): void {
  writeIfChanged(manifestPathOf(nuxt), JSON.stringify(sources ? { sources } : { problem }))
}

/** Puts PostgreSQL and its keeper into the output, which then runs wherever it is copied. */
function carryEmbeddedDatabase(nitro: Nitro): void {
  const { keeper, native } = findInstalledPrograms()
  nitro.hooks.hook('compiled', () => {
    const folder = join(nitro.options.output.serverDir, EMBEDDED_FOLDER)
    const source = readFileSync(keeper, 'utf8')
    cpSync(native, join(folder, 'native'), { recursive: true, verbatimSymlinks: true })
    writeFileSync(
      join(folder, 'keeper.mjs'),
      keeper.endsWith('.ts') ? module.stripTypeScriptTypes(source) : source,
    )
  })
}

/** Mounts the API in Nitro, and loads the app's own server/stonecrop/ files before it. */
export function setupServer(
  nuxt: Nuxt,
  options: ResolvedOptions,
  doctypes: AppDoctypes,
  { code, contextFiles, remotes }: ServerGraphQL,
): void {
  const { graphql, database, auth, limits, docbuilder } = options
  const { dev, rootDir, _prepare: isPreparing } = nuxt.options
  if (graphql.debug && !dev && !isPreparing)
    throw new SetupError(
      'nuxt.config: `debug` shows SQL and error details to callers, so a production build refuses it. Set it under $development only.',
    )
  const settings: NitroSettings = {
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
    builder: dev
      ? { folders: { rootDir, layers: options.doctypeFolders }, mayWrite: docbuilder }
      : undefined,
  }
  const builderExport =
    docbuilder || hasDevtoolsTab(nuxt, options)
      ? `export const loadBuilder = () => import(${JSON.stringify(runtimeFile('nuxt/nitro/builder.ts'))})\n`
      : 'export const loadBuilder = undefined\n'
  const folders = serverFoldersOf(nuxt)
  addServerTemplate({
    filename: '#stonecrop/server',
    getContents: () =>
      [...folders.flatMap(listServerFiles), ...contextFiles]
        .map((file) => `import ${JSON.stringify(file)}\n`)
        .join('') +
      code +
      builderExport +
      exportData({ settings }),
  })
  nuxt.options.runtimeConfig.stonecrop = {
    databaseUrl: database.url ?? '',
    databaseReadUrl: database.readUrl ?? '',
    remotes,
    ...(nuxt.options.runtimeConfig.stonecrop as object),
  }

  addNitroPlugin(runtimeFile('nuxt/nitro/plugin.ts'))
  for (const route of [
    graphql.url,
    `${ROUTES_PATH}/**`,
    ...(dev ? [`${graphql.url}/ruru-static/**`] : []),
  ])
    addServerHandler({ route, handler: runtimeFile('nuxt/nitro/handler.ts') })
  addServerImports(
    Object.entries(AUTO_IMPORTS).flatMap(([file, names]) =>
      names.map((name) => ({ name, from: runtimeFile(file) })),
    ),
  )

  nuxt.hook('nitro:config', (config) => {
    // Without the first, the bundler drops the app's files, which only register things.
    config.moduleSideEffects = [
      ...(config.moduleSideEffects ?? []),
      ...folders,
      ...contextFiles,
      '\0virtual:#stonecrop/server',
      'virtual:#stonecrop/server',
    ]
    config.externals = {
      ...config.externals,
      inline: [...(config.externals?.inline ?? []), RUNTIME_DIR, ...folders, ...contextFiles],
    }
    // Both mend the install as runtime/server/graphile-install.ts explains. A build has one copy of each version, so it lacks only the package.
    if (dev)
      config.rollupConfig = {
        ...config.rollupConfig,
        output: {
          banner: `import ${JSON.stringify(pathToFileURL(runtimeFile('server/graphile-install.ts')))};`,
          ...config.rollupConfig?.output,
        },
      }
    else
      config.externals.traceInclude = [
        ...(config.externals.traceInclude ?? []),
        createRequire(import.meta.url).resolve('@dataplan/json'),
      ]
    config.esbuild = {
      ...config.esbuild,
      options: { target: 'es2023', ...config.esbuild?.options },
    }
  })
  nuxt.hook('nitro:init', (nitro) => {
    if (dev) nitro.hooks.hook('rollup:before', () => writeManifest(nuxt, doctypes))
    else if (settings.embedded && !isPreparing) carryEmbeddedDatabase(nitro)
  })
}
