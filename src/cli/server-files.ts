import { join, relative } from 'node:path'
import { createJiti } from 'jiti'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import * as schema from '../../runtime/schema/index.ts'
import * as server from '../../runtime/server/index.ts'
import { listServerFiles, SERVER_IMPORTS } from '../server-files.ts'

/** Loads the handlers, hooks and user resolver of server/stonecrop/, as a Nuxt app does. */
export async function loadServerFiles(rootDir: string): Promise<void> {
  const files = listServerFiles(join(rootDir, 'server', 'stonecrop'))
  if (files.length === 0) return
  // Nuxt's auto-imports, for files that were written with them.
  for (const name of ['defineStonecropUser', ...Object.values(SERVER_IMPORTS).flat()]) Object.assign(globalThis, { [name]: server[name as keyof typeof server] })
  const jiti = createJiti(join(rootDir, 'index.js'), { virtualModules: { 'nuxt-stonecrop/server': server, 'nuxt-stonecrop/schema': schema } })
  for (const file of files) {
    await jiti.import(file).catch((cause) => {
      throw new SetupError(`${relative(rootDir, file)} could not be loaded without Nuxt: ${messageOf(cause)}. Import what it uses, or run the Nuxt app.`, { cause })
    })
  }
}
