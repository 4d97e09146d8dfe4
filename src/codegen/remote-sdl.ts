import { existsSync } from 'node:fs'
import { join, resolve } from 'node:path'
import { printSchema } from 'graphql'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { shortHash } from '../../runtime/schema/sql-names.ts'
import { show } from '../../runtime/schema/wording.ts'
import { log } from '../../runtime/server/log.ts'
import { fetchSchema, readSdl } from '../generate/graphql-sources.ts'
import { readText } from '../generate/inputs.ts'
import type { RemoteSchemaOptions } from '../nuxt/graphql-options.ts'
import { writeIfChanged } from '../write-file.ts'

/**
 * Gets the SDL of a remote schema from its `sdl` file, or else by introspection.
 * If the remote is down, the schema that was last fetched from it is used.
 */
export async function readRemoteSdl(
  name: string,
  { url, headers = {}, sdl }: RemoteSchemaOptions,
  rootDir: string,
): Promise<string> {
  if (sdl) return printSchema(readSdl(resolve(rootDir, sdl)))
  const cacheFile = join(
    rootDir,
    'node_modules/.cache/stonecrop',
    `${shortHash(name + url)}.graphql`,
  )
  try {
    const headerLines = Object.entries(headers).map((header) => header.join(': '))
    const text = printSchema(await fetchSchema(url, headerLines))
    writeIfChanged(cacheFile, text)
    return text
  } catch (cause) {
    const problem = `The remote schema ${show(name)} cannot be read. ${messageOf(cause)}`
    if (!existsSync(cacheFile))
      throw new SetupError(
        `${problem} To do without it, save its schema in a file and name that as its "sdl".`,
        { cause },
      )
    log.warn(`${problem} Its last known schema is used.`)
    return readText(cacheFile)
  }
}
