import { relative } from 'node:path'
import { createJiti } from 'jiti'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import * as schema from '../../runtime/schema/index.ts'
import * as server from '../../runtime/server/index.ts'
import { listServerFiles, SERVER_IMPORTS } from '../server-files.ts'

export type LoadFile = (file: string) => Promise<unknown>

/** Loads the app's server code without Nitro, afresh each time, with our auto-imports in place. */
export function createLoader(rootDir: string, alias?: Record<string, string>): LoadFile {
  for (const name of Object.values(SERVER_IMPORTS)
    .flat()
    .concat('useStonecropServer', 'defineStonecropUser', 'defineGraphQLContext'))
    Object.assign(globalThis, { [name]: server[name as keyof typeof server] })
  const own = Object.entries(alias ?? { '~~': rootDir, '@@': rootDir }).filter(
    ([name]) => !name.startsWith('nuxt-stonecrop'),
  )
  const jiti = createJiti(`${rootDir}/index.js`, {
    alias: Object.fromEntries(own),
    virtualModules: { 'nuxt-stonecrop/server': server, 'nuxt-stonecrop/schema': schema },
  })
  for (const file of Object.keys(jiti.cache).filter(
    (path) => path.startsWith(rootDir) && !path.includes('node_modules') && /\.m?ts$/.test(path),
  ))
    Reflect.deleteProperty(jiti.cache, file)
  return (file) =>
    jiti.import(file).catch((cause) => {
      throw new SetupError(
        `${relative(rootDir, file)} could not be loaded without Nuxt: ${messageOf(cause)}. Import what it uses, or run the Nuxt app.`,
        { cause },
      )
    })
}

/** Loads the handlers, hooks and user resolver of server/stonecrop/, as a Nuxt app does. */
export async function loadServerFiles(
  rootDir: string,
  load = createLoader(rootDir),
): Promise<void> {
  for (const file of listServerFiles(`${rootDir}/server/stonecrop`)) await load(file)
}
