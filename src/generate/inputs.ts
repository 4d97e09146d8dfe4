/** Reads the files that a user names, and words each failure so that they can act on it. */
import { readFileSync } from 'node:fs'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { isObject, type JsonObject } from '../../runtime/schema/json.ts'
import { formatProblem } from '../../runtime/schema/model/problems.ts'
import { decodeText } from '../../runtime/server/doctypes/decode.ts'
import { parseDoctypeText } from '../../runtime/server/doctypes/file.ts'

function describeReadError(error: unknown): string {
  const { code } = error as NodeJS.ErrnoException
  if (code === 'ENOENT') return 'There is no such file. Check its path.'
  if (code === 'EISDIR') return 'This is a folder. Name a file.'
  return messageOf(error)
}

/** Reads a text file in any encoding of Unicode. */
export function readText(file: string): string {
  try {
    return decodeText(readFileSync(file))
  } catch (cause) {
    throw new SetupError(`${file}: ${describeReadError(cause)}`, { cause })
  }
}

/** Reads a file that holds a JSON object. It may have comments and trailing commas. */
export function readJsonObject(file: string): JsonObject {
  const { data, problems } = parseDoctypeText(readText(file), file)
  const [problem] = problems
  if (problem) throw new SetupError(formatProblem(problem))
  if (!isObject(data)) throw new SetupError(`${file} must hold a JSON object.`)
  return data
}
