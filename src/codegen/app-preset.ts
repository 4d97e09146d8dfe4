import { resolve } from 'node:path'
import type { GraphQLSchema } from 'graphql'
import type {
  LocalSchema,
  RemoteExecutorHooks,
  RemoteSchema,
} from '../../runtime/server/stitching/types.ts'
import type { LoadFile } from '../server-code/loader.ts'
import type { GraphQLOptions } from '../nuxt/graphql-options.ts'
import { readRemoteSdl } from './remote-sdl.ts'

type LoadExports = <Exports>(path: string) => Promise<Exports>

async function loadHooks(
  load: LoadExports,
  paths: readonly string[],
): Promise<RemoteExecutorHooks[]> {
  const modules = await Promise.all(
    paths.map((path) => load<{ default: RemoteExecutorHooks }>(path)),
  )
  return modules.map((exports) => exports.default)
}

async function loadOtherSchemas(
  schemas: NonNullable<GraphQLOptions['schemas']>,
  rootDir: string,
  load: LoadExports,
  remoteSdls: Record<string, string> | undefined,
): Promise<Record<string, LocalSchema | RemoteSchema>> {
  const loaded: Record<string, LocalSchema | RemoteSchema> = {}
  for (const [name, options] of Object.entries(schemas)) {
    if (options.type === 'local') {
      const { schema } = await load<{ schema: GraphQLSchema }>(options.path)
      loaded[name] = { ...options, schema }
    } else if (remoteSdls) {
      const sdl = remoteSdls[name]
      if (sdl) loaded[name] = { ...options, hooks: [], sdl }
    } else {
      const hooks = await loadHooks(load, options.hooks ?? [])
      loaded[name] = { ...options, hooks, sdl: await readRemoteSdl(name, options, rootDir) }
    }
  }
  return loaded
}

async function loadOwnPreset(
  preset: GraphQLOptions['preset'],
  load: LoadExports,
): Promise<GraphileConfig.Preset | undefined> {
  if (typeof preset !== 'string') return preset
  const exports = await load<{ default: GraphileConfig.Preset }>(preset)
  return exports.default
}

/**
 * The app's additions to the schema, loaded without Nitro.
 *
 * @param remoteSdls the schemas of remotes that have been read already. They are given when only
 *   the schema is wanted, so all hooks are then left out, and so is a remote that they lack.
 */
export async function loadAppPreset(
  { preset, schemas = {} }: GraphQLOptions,
  rootDir: string,
  loadFile: LoadFile,
  remoteSdls?: Record<string, string>,
): Promise<GraphileConfig.Preset> {
  function load<Exports>(path: string): Promise<Exports> {
    const pathInApp = path.replace(/^[~@]{2}\//, '')
    return loadFile(resolve(rootDir, pathInApp)) as Promise<Exports>
  }

  const otherSchemas = await loadOtherSchemas(schemas, rootDir, load, remoteSdls)
  const ownPreset = await loadOwnPreset(preset, load)
  const plugins: GraphileConfig.Plugin[] = []
  if (Object.keys(otherSchemas).length > 0) {
    const { createStitchingPlugin } = await import('../../runtime/server/stitching/plugin.ts')
    plugins.push(createStitchingPlugin(otherSchemas))
  }
  return { extends: ownPreset ? [ownPreset] : [], plugins }
}
