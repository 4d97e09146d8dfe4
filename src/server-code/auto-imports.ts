/**
 * What Nitro would import into an app's server code by itself, for the commands, which run without
 * it.
 */
import { SetupError } from '../../runtime/schema/errors.ts'
import * as stonecrop from '../../runtime/server/index.ts'
import { REQUEST_IMPORTS, SERVER_IMPORTS, type ServerLayout } from './files.ts'

/**
 * A value is got only when code uses its name, so a util that cannot load here stops nothing else.
 */
export type AutoImports = Map<string, () => unknown>

/** These work only inside a running Nitro server. */
const NITRO_ONLY_FUNCTIONS = [
  'useNitroApp',
  'useStorage',
  'useEvent',
  'useAppConfig',
  'runTask',
  'defineTask',
  'getRouteRules',
  'defineNitroPlugin',
  'defineCachedEventHandler',
]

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

/** All but the app's own utils. */
export async function findBuiltInImports(nitroRuntime: object): Promise<AutoImports> {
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
  ])
}
