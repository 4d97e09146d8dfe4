/** The app's own additions to the GraphQL server, as code for Nitro to bundle. */
import { addTypeTemplate, findPath } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { NitroSecrets } from '../../runtime/nuxt/nitro/settings.ts'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { show } from '../../runtime/schema/wording.ts'
import { log } from '../../runtime/server/log.ts'
import type { ResolvedGraphQLOptions } from './graphql-options.ts'
import { runtimeFile } from './paths.ts'
import { exportData } from './templates.ts'

export interface ServerGraphQL {
  /** Exports `preset` and `loadStitching`. */
  code: string
  /** Modules that only register something. */
  contextFiles: string[]
  remotes: NitroSecrets['remotes']
  remoteSdls: Record<string, string>
}

const quote = (value: unknown): string => JSON.stringify(value)

async function requirePath(nuxt: Nuxt, option: string, written: string): Promise<string> {
  const path = await findPath(written, { cwd: nuxt.options.rootDir })
  if (!path)
    throw new SetupError(
      `nuxt.config: graphql.${option} names ${show(written)}, which does not exist. Give its path from ${nuxt.options.rootDir}.`,
    )
  return path
}

async function presetExport(nuxt: Nuxt, preset: ResolvedGraphQLOptions['preset']): Promise<string> {
  if (typeof preset === 'string')
    return `export { default as preset } from ${quote(await requirePath(nuxt, 'preset', preset))}\n`
  JSON.stringify(preset, (key, value) => {
    if (typeof value === 'function')
      throw new SetupError(
        `nuxt.config: graphql.preset holds the function ${show(key)}, and code cannot travel from there to the server. Put the preset in a file, and give its path.`,
      )
    return value
  })
  return exportData({ preset })
}

function declareContext(nuxt: Nuxt, files: readonly string[]): void {
  const parts = files.map(
    (file) => `Awaited<ReturnType<typeof import(${quote(file.replace(/\.ts$/, ''))}).default>>`,
  )
  const getContents = (): string =>
    `import type { StonecropUser } from 'nuxt-stonecrop/server'\n\nexport type GraphQLContext = ${['{ stonecrop: { user: StonecropUser } }', ...parts].join(' & ')}\n`
  nuxt.options.alias['#graphql/context'] = addTypeTemplate(
    { filename: 'stonecrop/graphql/context.d.ts', getContents },
    { nitro: true },
  ).dst.replace(/\.d\.ts$/, '')
}

export async function resolveServerGraphQL(
  nuxt: Nuxt,
  { preset, schemas, context }: ResolvedGraphQLOptions,
): Promise<ServerGraphQL> {
  const [remotes, remoteSdls, entries]: [
    ServerGraphQL['remotes'],
    Record<string, string>,
    string[],
  ] = [{}, {}, []]
  for (const [name, other] of Object.entries(schemas)) {
    const load = async (path: string): Promise<string> =>
      `(await import(${quote(await requirePath(nuxt, `schemas.${name}`, path))}))`
    if (other.type === 'local') {
      entries.push(
        `${quote(name)}: { roles: ${quote(other.roles)}, schema: ${await load(other.path)}.schema }`,
      )
      continue
    }
    const { url, headers = {}, roles, forwardHeaders, hooks = [] } = other
    // Work on the rest of the app goes on while a remote is down.
    const sdl = await (
      await import('../codegen/remote-sdl.ts')
    )
      .readRemoteSdl(name, other, nuxt.options.rootDir)
      .catch((error) =>
        nuxt.options.dev || nuxt.options._prepare
          ? log.warn(`${messageOf(error)} It is left out until the next start.`)
          : Promise.reject(error),
      )
    if (!sdl) continue
    ;[remotes[name], remoteSdls[name]] = [{ url, headers }, sdl]
    const hookFiles = await Promise.all(hooks.map(async (path) => `${await load(path)}.default`))
    entries.push(
      `${quote(name)}: { ...remotes[${quote(name)}], ...${quote({ roles, forwardHeaders, sdl })}, hooks: [${hookFiles.join(', ')}] }`,
    )
  }
  const contextFiles = await Promise.all(context.map((path) => requirePath(nuxt, 'context', path)))
  declareContext(nuxt, contextFiles)
  const stitching =
    entries.length > 0
      ? `async remotes => (await import(${quote(runtimeFile('server/stitching/plugin.ts'))})).createStitchingPlugin({ ${entries.join(', ')} })`
      : 'undefined'
  return {
    remotes,
    remoteSdls,
    contextFiles,
    code: `${await presetExport(nuxt, preset)}export const loadStitching = ${stitching}\n`,
  }
}
