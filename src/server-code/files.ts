/** Where an app keeps the code that its server runs. Nitro and the commands both go by this. */
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'

/** What server code can use without an import, by the runtime file that exports it. */
export const SERVER_IMPORTS = {
  'server/registry/register.ts': [
    'registerHandler',
    'registerHooks',
    'registerFetchHandler',
    'registerOperationHooks',
    'defineStonecropAbility',
    'definePgSettings',
  ],
  'server/write/actions/builtin-handlers.ts': ['registerBuiltinHandlers'],
  'server/graphql/execution/directives.ts': ['registerDirective'],
  'server/stitching/types.ts': ['defineRemoteExecutorHooks'],
  'schema/errors.ts': ['StonecropError'],
}

/** The auto-imports that take a request. Nitro has its own form of each, typed for an H3 event. */
export const REQUEST_IMPORTS = ['useStonecropServer', 'defineStonecropUser', 'defineGraphQLContext']

/** Scripts, but not declarations or tests. */
const SERVER_FILE = /(?<!\.d|\.test|\.spec)\.m?[jt]s$/

export interface ServerLayout {
  rootDir: string
  /**
   * The app's own folders come after those of its layers, so that what it registers or exports
   * wins.
   */
  layers: { server: string; shared: string }[]
  /** Further folders of auto-imports, from `nitro.imports.dirs`. */
  importDirs: string[]
  alias: Record<string, string>
  /** `runtimeConfig`, with what the environment overrides. */
  readRuntimeConfig: () => object
}

/** For a project with no Nuxt app, whose folders are where Nuxt would have them. */
export function plainLayoutOf(rootDir: string): ServerLayout {
  const server = join(rootDir, 'server')
  const shared = join(rootDir, 'shared')
  return {
    rootDir,
    layers: [{ server, shared }],
    importDirs: [],
    alias: { '~~': rootDir, '@@': rootDir, '#server': server, '#shared': shared },
    readRuntimeConfig: () => ({ public: {}, app: {} }),
  }
}

/** Bundlers and globs take only forward slashes. */
export const joinWithSlashes = (...parts: string[]): string => join(...parts).replaceAll('\\', '/')

/** The server/stonecrop/ folder of each layer. */
export function stonecropFoldersOf({ layers }: ServerLayout): string[] {
  return layers.map(({ server }) => joinWithSlashes(server, 'stonecrop'))
}

function listScripts(folder: string): string[] {
  if (!existsSync(folder)) return []
  return readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((path) => SERVER_FILE.test(path))
    .sort()
    .map((path) => joinWithSlashes(folder, path))
}

/** The scripts of the server/stonecrop/ folders, in the order in which they are loaded. */
export function listServerFiles(layout: ServerLayout): string[] {
  return stonecropFoldersOf(layout).flatMap(listScripts)
}

/** Only these files add to the schema. The others may do things that a build should not. */
export function listDirectiveFiles(layout: ServerLayout): string[] {
  const registersDirective = (file: string): boolean =>
    readFileSync(file, 'utf8').includes('registerDirective')
  return listServerFiles(layout).filter(registersDirective)
}
