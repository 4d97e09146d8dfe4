/**
 * What Nitro would import into an app's server code by itself, for the commands, which run without
 * it.
 */
import { existsSync } from 'node:fs'
import type { Jiti } from 'jiti'
import { SetupError } from '../../runtime/schema/errors.ts'
import * as stonecrop from '../../runtime/server/index.ts'
import { joinWithSlashes, REQUEST_IMPORTS, SERVER_IMPORTS, type ServerLayout } from './files.ts'

/**
 * A value is got only when code uses its name, so a util that cannot load here stops nothing else.
 */
export type AutoImports = Map<string, () => unknown>

/** These work only inside a running Nitro server. */
const NITRO_ONLY_FUNCTIONS = ['useNitroApp', 'useStorage', 'useEvent', 'useAppConfig', 'runTask']

function importsFrom(values: object, names = Object.keys(values)): AutoImports {
  return new Map(names.map((name) => [name, () => Reflect.get(values, name)]))
}

function refuseOutsideNitro(name: string): never {
  throw new SetupError(
    `${name}() needs Nitro, which a stonecrop command does not run. ` +
      'Do without it in this code, or do this work through the running app.',
  )
}

/** The functions of `nitropack/runtime` that code in server/stonecrop/ may reach. */
export function createNitroRuntime(layout: ServerLayout): Record<string, unknown> {
  let runtimeConfig: object | undefined

  function useRuntimeConfig(): object {
    runtimeConfig ??= layout.readRuntimeConfig()
    return runtimeConfig
  }

  // A cached function is only faster than the function itself, and gives a promise.
  const withoutCache =
    (work: (...args: unknown[]) => unknown) =>
    async (...args: unknown[]): Promise<unknown> =>
      work(...args)

  const refusals = NITRO_ONLY_FUNCTIONS.map((name) => [name, () => refuseOutsideNitro(name)])
  return {
    ...Object.fromEntries(refusals),
    useRuntimeConfig,
    defineCachedFunction: withoutCache,
    cachedFunction: withoutCache,
  }
}

/** The folders of auto-imports, each with the files in it that Nuxt scans. */
function utilFoldersOf({ layers }: ServerLayout): { folder: string; files: string }[] {
  return layers.flatMap(({ server, shared }) => [
    { folder: joinWithSlashes(shared, 'utils'), files: '*' },
    { folder: joinWithSlashes(server, 'utils'), files: '**/*' },
  ])
}

async function findUtils(layout: ServerLayout, jiti: Jiti): Promise<AutoImports> {
  const patterns = utilFoldersOf(layout)
    .filter(({ folder }) => existsSync(folder))
    .map(({ folder, files }) => ({ cwd: folder, glob: files }))
  const ownDirs = layout.importDirs.map((glob) => ({ cwd: layout.rootDir, glob }))

  const utils: AutoImports = new Map()
  for (const { cwd, glob } of [...ownDirs, ...patterns]) {
    // This is the scanner that Nitro uses. Few commands need it, so it is loaded here.
    const { scanDirExports } = await import('unimport')
    for (const { name, as, from, type } of await scanDirExports([glob], { cwd, types: false })) {
      if (!type) utils.set(as ?? name, () => exportOf(jiti(from), name))
    }
  }
  return utils
}

function exportOf(exports: Record<string, unknown>, name: string): unknown {
  if (name === '*') return exports
  return name === 'default' ? (exports.default ?? exports) : exports[name]
}

/** @param jiti loads the app's own utils */
export async function findAutoImports(
  layout: ServerLayout,
  nitroRuntime: object,
  jiti: Jiti,
): Promise<AutoImports> {
  const h3 = await import('h3')
  const { $fetch } = await import('ofetch')
  // Nitro leaves out the classes of H3, and its `use`.
  const h3Names = Object.keys(h3).filter((name) => /^[a-z]/.test(name) && name !== 'use')
  const ownNames = [...Object.values(SERVER_IMPORTS).flat(), ...REQUEST_IMPORTS]
  return new Map([
    ...importsFrom(h3, h3Names),
    ...importsFrom({ $fetch }),
    ...importsFrom(nitroRuntime),
    ...importsFrom(stonecrop, ownNames),
    ...(await findUtils(layout, jiti)),
  ])
}
