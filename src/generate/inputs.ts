import { readFileSync } from 'node:fs'
import {
  buildASTSchema,
  buildClientSchema,
  getIntrospectionQuery,
  parse,
  type GraphQLError,
  type GraphQLSchema,
  type IntrospectionQuery,
} from 'graphql'
import { messageOf, SetupError } from '../../runtime/schema/errors.ts'
import { isObject, type JsonObject } from '../../runtime/schema/json.ts'
import { formatProblem } from '../../runtime/schema/model/problems.ts'
import { decodeText } from '../../runtime/server/doctypes/decode.ts'
import { parseDoctypeText } from '../../runtime/server/doctypes/file.ts'

const INTROSPECTION_MS = 60_000

/** A file that a user named, in any form of Unicode. */
export function readText(file: string): string {
  try {
    return decodeText(readFileSync(file))
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException
    throw new SetupError(
      `${file}: ${code === 'ENOENT' ? 'There is no such file. Check its path.' : code === 'EISDIR' ? 'This is a folder. Name a file.' : messageOf(cause)}`,
      { cause },
    )
  }
}

/** It may have comments and trailing commas. */
export function readJsonObject(file: string): JsonObject {
  const {
    data,
    problems: [problem],
  } = parseDoctypeText(readText(file), file)
  if (problem) throw new SetupError(formatProblem(problem))
  if (!isObject(data)) throw new SetupError(`${file} must hold a JSON object.`)
  return data
}

/** Real schemas repeat fields and use directives that they do not declare, so only what stops the build is an error. */
export function readSdl(file: string): GraphQLSchema {
  const text = readText(file)
  try {
    return buildASTSchema(parse(text), { assumeValid: true })
  } catch (cause) {
    const [place] = (cause as GraphQLError).locations ?? []
    throw new SetupError(
      `${file}${place ? `:${place.line}:${place.column}` : ''}: ${messageOf(cause)}`,
      { cause },
    )
  }
}

export function fromIntrospection(answer: JsonObject, source: string): GraphQLSchema {
  const result = isObject(answer.data) ? answer.data : answer
  const [refusal] = Array.isArray(answer.errors) ? answer.errors : []
  if (!isObject(result.__schema))
    throw new SetupError(
      `${source} ${refusal ? `refused introspection: ${refusal.message} If it needs a token, pass --header.` : 'has no "__schema", so it is not the result of an introspection query.'}`,
    )
  try {
    return buildClientSchema(result as unknown as IntrospectionQuery, { assumeValid: true })
  } catch (cause) {
    throw new SetupError(`${source}: ${messageOf(cause)}`, { cause })
  }
}

/** @param headers each as `Name: value` */
export async function fetchSchema(
  endpoint: string,
  headers: readonly string[],
): Promise<GraphQLSchema> {
  const url = URL.parse(endpoint)
  if (!url?.protocol.startsWith('http'))
    throw new SetupError(
      `The endpoint must be a URL such as http://localhost:3000/graphql, not "${endpoint}".`,
    )
  const shown = url.origin + url.pathname
  const response = await fetch(url, {
    method: 'POST',
    headers: [
      ['content-type', 'application/json'],
      ...headers.map((header): [string, string] => [
        header.split(':', 1)[0]!,
        header.slice(header.indexOf(':') + 1).trim(),
      ]),
    ],
    body: JSON.stringify({ query: getIntrospectionQuery() }),
    signal: AbortSignal.timeout(INTROSPECTION_MS),
  }).catch((cause) => {
    throw new SetupError(
      `Cannot reach ${shown} (${cause.cause?.code ?? cause.name}). Check that the server is running.`,
      { cause },
    )
  })
  const answer: unknown = await response.json().catch(() => undefined)
  if (!isObject(answer))
    throw new SetupError(
      `${shown} answered with status ${response.status} and no JSON. Check that it is the GraphQL endpoint.`,
    )
  return fromIntrospection(answer, shown)
}
