import { resolve } from 'node:path'
import type { GraphQLSchema } from 'graphql'
import type {
  LocalSchema,
  RemoteExecutorHooks,
  RemoteSchema,
} from '../../runtime/server/stitching/types.ts'
import type { LoadFile } from '../cli/server-files.ts'
import type { GraphQLOptions } from '../nuxt/graphql-options.ts'
import { readRemoteSdl } from './remote-sdl.ts'

/**
 * The app's additions to the schema, loaded without Nitro.
 *
 * @param remoteSdls those that have been read already. With them only the schema is wanted, so a remote that they lack, and all hooks, are left out.
 */
export async function loadAppPreset(
  { preset, schemas = {} }: GraphQLOptions,
  rootDir: string,
  loadFile: LoadFile,
  remoteSdls?: Record<string, string>,
): Promise<GraphileConfig.Preset> {
  const load = <Exports>(path: string): Promise<Exports> =>
    loadFile(resolve(rootDir, path.replace(/^[~@]{2}\//, ''))) as Promise<Exports>
  const others: Record<string, LocalSchema | RemoteSchema> = {}
  for (const [name, other] of Object.entries(schemas)) {
    if (other.type === 'local')
      others[name] = {
        ...other,
        schema: (await load<{ schema: GraphQLSchema }>(other.path)).schema,
      }
    if (other.type === 'local' || (remoteSdls && !remoteSdls[name])) continue
    const hooks = await Promise.all(
      (remoteSdls ? [] : (other.hooks ?? [])).map(
        async (path) => (await load<{ default: RemoteExecutorHooks }>(path)).default,
      ),
    )
    others[name] = {
      ...other,
      hooks,
      sdl: remoteSdls?.[name] ?? (await readRemoteSdl(name, other, rootDir)),
    }
  }
  const own =
    typeof preset === 'string'
      ? (await load<{ default: GraphileConfig.Preset }>(preset)).default
      : preset
  const plugins =
    Object.keys(others).length > 0
      ? [(await import('../../runtime/server/stitching/plugin.ts')).createStitchingPlugin(others)]
      : []
  return { extends: own ? [own] : [], plugins }
}
