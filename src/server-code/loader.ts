/**
 * Loads an app's server code without Nitro, so that it behaves in a command as it does in the app.
 */
import { relative } from 'node:path'
import { createJiti, type Jiti } from 'jiti'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import * as schema from '../../runtime/schema/index.ts'
import * as server from '../../runtime/server/index.ts'
import { log } from '../../runtime/server/log.ts'
import { createNitroRuntime, findBuiltInImports, type AutoImports } from './auto-imports.ts'
import { listServerFiles, type ServerLayout } from './files.ts'
import { AppUtils } from './utils.ts'

export type LoadFile = (file: string) => Promise<unknown>

/** The globals that a loader has made, which the next one may replace. */
const ownGlobals = new Set<string>()

/**
 * Nitro adds import statements to each file. Here the names are globals, which any kind of file
 * sees.
 */
function defineGlobals(imports: AutoImports): void {
  for (const [name, get] of imports) {
    if (name in globalThis && !ownGlobals.has(name)) {
      // Replacing one of Node's own would change it for every package too.
      if (name !== '$fetch') log.warn(`"${name}" is a global here, so import your own by its path.`)
      continue
    }
    ownGlobals.add(name)
    const set = (value: unknown): void => {
      Object.defineProperty(globalThis, name, { value, writable: true, configurable: true })
    }
    Object.defineProperty(globalThis, name, { get, set, configurable: true })
  }
}

/** In development the app's files are loaded again after each change. */
function forgetAppFiles(jiti: Jiti, rootDir: string): void {
  for (const file of Object.keys(jiti.cache)) {
    const isOfApp = file.startsWith(rootDir) && !file.includes('node_modules')
    if (isOfApp && /\.m?ts$/.test(file)) Reflect.deleteProperty(jiti.cache, file)
  }
}

async function prepare(layout: ServerLayout): Promise<{ jiti: Jiti; utils: AppUtils }> {
  const { rootDir } = layout
  const nitroRuntime = createNitroRuntime(layout)
  const importsModule = {}
  // The app's files must reach this very copy of the package, since it holds what they register.
  const aliases = Object.entries(layout.alias).filter(
    ([name]) => !name.startsWith('nuxt-stonecrop'),
  )
  const jiti = createJiti(`${rootDir}/index.js`, {
    alias: Object.fromEntries(aliases),
    virtualModules: {
      'nuxt-stonecrop/server': server,
      'nuxt-stonecrop/schema': schema,
      'nitropack/runtime': nitroRuntime,
      '#imports': importsModule,
    },
  })
  forgetAppFiles(jiti, rootDir)

  const utils = new AppUtils(layout, jiti)
  const imports = new Map([...(await findBuiltInImports(nitroRuntime)), ...(await utils.scan())])
  defineGlobals(imports)
  for (const [name, get] of imports) Object.defineProperty(importsModule, name, { get })
  return { jiti, utils }
}

/**
 * Node ends a process whose only work is a promise that nothing can settle, and does not say whose
 * it was.
 */
async function failIfStuck<Result>(work: Promise<Result>, message: string): Promise<Result> {
  const stuck = Promise.withResolvers<never>()
  const onIdle = (): void => stuck.reject(new SetupError(message))
  process.once('beforeExit', onIdle)
  try {
    return await Promise.race([work, stuck.promise])
  } finally {
    process.off('beforeExit', onIdle)
  }
}

/** Each loader reads the files afresh. It does no work until the first of them. */
export function createLoader(layout: ServerLayout): LoadFile {
  let preparing: ReturnType<typeof prepare> | undefined

  async function load(file: string, path: string): Promise<unknown> {
    preparing ??= prepare(layout)
    const { jiti, utils } = await preparing
    await utils.preloadFor(file)
    try {
      return await jiti.import(file)
    } catch (cause) {
      throw new SetupError(
        `${path} could not be loaded without Nuxt: ${messageOf(cause)}. ` +
          'Import what it uses, or run the Nuxt app.',
        { cause },
      )
    }
  }

  return (file) => {
    const path = relative(layout.rootDir, file)
    const message =
      `${path} never finishes loading. The API starts only after it has, ` +
      'so it may not await useStonecropServer() at its top level.'
    return failIfStuck(load(file, path), message)
  }
}

/** Loads the handlers, hooks and user resolver of server/stonecrop/, as a Nuxt app does. */
export async function loadServerFiles(layout: ServerLayout, load: LoadFile): Promise<void> {
  for (const file of listServerFiles(layout)) await load(file)
}
