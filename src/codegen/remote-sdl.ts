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

/** From its file, or else by introspection. A remote that is down is taken as it was last seen. */
export async function readRemoteSdl(
  name: string,
  { url, headers = {}, sdl }: RemoteSchemaOptions,
  rootDir: string,
): Promise<string> {
  if (sdl) return printSchema(readSdl(resolve(rootDir, sdl)))
  const copy = join(rootDir, 'node_modules/.cache/stonecrop', `${shortHash(name + url)}.graphql`)
  try {
    const text = printSchema(
      await fetchSchema(
        url,
        Object.entries(headers).map((header) => header.join(': ')),
      ),
    )
    writeIfChanged(copy, text)
    return text
  } catch (cause) {
    const fault = `The remote schema ${show(name)} cannot be read. ${messageOf(cause)}`
    if (!existsSync(copy))
      throw new SetupError(
        `${fault} To do without it, save its schema in a file and name that as its "sdl".`,
        { cause },
      )
    log.warn(`${fault} Its last known schema is used.`)
    return readText(copy)
  }
}
