/** Turns the app's own additions to the GraphQL server into code for Nitro to bundle. */
import { addTypeTemplate, findPath } from '@nuxt/kit'
import type { Nuxt } from '@nuxt/schema'
import type { NitroSecrets } from '../../runtime/nuxt/nitro/settings.ts'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { show } from '../../runtime/schema/wording.ts'
import { log } from '../../runtime/server/log.ts'
import { joinLines, literal } from '../codegen/source-text.ts'
import type {
  LocalSchemaOptions,
  RemoteSchemaOptions,
  ResolvedGraphQLOptions,
} from './graphql-options.ts'
import { isDevOrPrepare } from './mode.ts'
import { runtimeFile } from './paths.ts'
import { exportData } from './templates.ts'

export interface ServerGraphQL {
  /** Source code that exports `preset` and `loadStitching`. */
  code: string
  /** The files of `graphql.context`. They are imported only for what they register. */
  contextFiles: string[]
  /** The URL and the headers of each remote schema. These may be secret, so `code` has neither. */
  remotes: NitroSecrets['remotes']
  /** The SDL of each remote schema that could be read. */
  remoteSdls: Record<string, string>
}

async function requirePath(nuxt: Nuxt, option: string, input: string): Promise<string> {
  const path = await findPath(input, { cwd: nuxt.options.rootDir })
  if (!path)
    throw new SetupError(
      `nuxt.config: graphql.${option} names ${show(input)}, which does not exist. Give its path from ${nuxt.options.rootDir}.`,
    )
  return path
}

function assertHasNoFunctions(preset: object | undefined): void {
  // The replacer is only a way to visit every value.
  JSON.stringify(preset, (key, value) => {
    if (typeof value === 'function')
      throw new SetupError(
        `nuxt.config: graphql.preset holds the function ${show(key)}, and code cannot travel from there to the server. Put the preset in a file, and give its path.`,
      )
    return value
  })
}

async function generatePresetExport(
  nuxt: Nuxt,
  preset: ResolvedGraphQLOptions['preset'],
): Promise<string> {
  if (typeof preset === 'string') {
    const file = await requirePath(nuxt, 'preset', preset)
    return `export { default as preset } from ${literal(file)}\n`
  }
  assertHasNoFunctions(preset)
  return exportData({ preset })
}

/** Declares the type `GraphQLContext`, from what the app's context files return. */
function declareContext(nuxt: Nuxt, files: readonly string[]): void {
  const appParts = files.map((file) => {
    const specifier = literal(file.replace(/\.ts$/, ''))
    return `Awaited<ReturnType<typeof import(${specifier}).default>>`
  })
  const parts = ['{ stonecrop: { user: StonecropUser } }', ...appParts]
  const declarations = joinLines([
    "import type { StonecropUser } from 'nuxt-stonecrop/server'",
    '',
    `export type GraphQLContext = ${parts.join(' & ')}`,
  ])
  const { dst } = addTypeTemplate(
    { filename: 'stonecrop/graphql/context.d.ts', getContents: () => declarations },
    { nitro: true },
  )
  nuxt.options.alias['#graphql/context'] = dst.replace(/\.d\.ts$/, '')
}

/** Generates the expression that imports a file which `graphql.schemas.<name>` names. */
async function generateImport(nuxt: Nuxt, name: string, path: string): Promise<string> {
  const file = await requirePath(nuxt, `schemas.${name}`, path)
  return `(await import(${literal(file)}))`
}

async function generateLocalEntry(
  nuxt: Nuxt,
  name: string,
  { path, roles }: LocalSchemaOptions,
): Promise<string> {
  const imported = await generateImport(nuxt, name, path)
  return `${literal(name)}: { roles: ${literal(roles)}, schema: ${imported}.schema }`
}

async function generateRemoteEntry(
  nuxt: Nuxt,
  name: string,
  { roles, forwardHeaders, hooks = [] }: RemoteSchemaOptions,
  sdl: string,
): Promise<string> {
  const hookModules = await Promise.all(hooks.map((path) => generateImport(nuxt, name, path)))
  const hookList = hookModules.map((imported) => `${imported}.default`).join(', ')
  const settings = literal({ roles, forwardHeaders, sdl })
  return `${literal(name)}: { ...remotes[${literal(name)}], ...${settings}, hooks: [${hookList}] }`
}

/** Returns undefined for a remote that is down in development, so that other work can go on. */
async function tryReadRemoteSdl(
  nuxt: Nuxt,
  name: string,
  remote: RemoteSchemaOptions,
): Promise<string | undefined> {
  const { readRemoteSdl } = await import('../codegen/remote-sdl.ts')
  try {
    return await readRemoteSdl(name, remote, nuxt.options.rootDir)
  } catch (error) {
    if (!isDevOrPrepare(nuxt)) throw error
    log.warn(`${messageOf(error)} It is left out until the next start.`)
    return undefined
  }
}

/** An app with no other schemas gets no loader, so that its bundle lacks the stitching code. */
function generateStitchingExport(entries: readonly string[]): string {
  if (entries.length === 0) return 'export const loadStitching = undefined\n'
  const pluginModule = `(await import(${literal(runtimeFile('server/stitching/plugin.ts'))}))`
  const plugin = `${pluginModule}.createStitchingPlugin({ ${entries.join(', ')} })`
  return `export const loadStitching = async remotes => ${plugin}\n`
}

export async function resolveServerGraphQL(
  nuxt: Nuxt,
  { preset, schemas, context }: ResolvedGraphQLOptions,
): Promise<ServerGraphQL> {
  const remotes: ServerGraphQL['remotes'] = {}
  const remoteSdls: ServerGraphQL['remoteSdls'] = {}
  const entries: string[] = []
  for (const [name, schema] of Object.entries(schemas)) {
    if (schema.type === 'local') {
      entries.push(await generateLocalEntry(nuxt, name, schema))
      continue
    }
    const sdl = await tryReadRemoteSdl(nuxt, name, schema)
    if (!sdl) continue
    const { url, headers = {} } = schema
    remotes[name] = { url, headers }
    remoteSdls[name] = sdl
    entries.push(await generateRemoteEntry(nuxt, name, schema, sdl))
  }

  const contextFiles = await Promise.all(context.map((path) => requirePath(nuxt, 'context', path)))
  declareContext(nuxt, contextFiles)

  const presetExport = await generatePresetExport(nuxt, preset)
  const code = presetExport + generateStitchingExport(entries)
  return { code, contextFiles, remotes, remoteSdls }
}
