/** Gets a GraphQL schema from an SDL file, a saved introspection or a running server. */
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
import { readText } from './inputs.ts'

const INTROSPECTION_TIMEOUT_MS = 60_000

/**
 * Reads an SDL file without validating it, because real schemas repeat fields and use directives
 * that they do not declare. Only what stops the schema from being built is an error.
 */
export function readSdl(file: string): GraphQLSchema {
  const text = readText(file)
  try {
    return buildASTSchema(parse(text), { assumeValid: true })
  } catch (cause) {
    const [location] = (cause as GraphQLError).locations ?? []
    const position = location ? `:${location.line}:${location.column}` : ''
    throw new SetupError(`${file}${position}: ${messageOf(cause)}`, { cause })
  }
}

/**
 * Builds a schema from the response to an introspection query, or from its `data` alone.
 *
 * @param source the file or URL that an error names
 */
export function fromIntrospection(response: JsonObject, source: string): GraphQLSchema {
  const result = isObject(response.data) ? response.data : response
  if (!isObject(result.__schema)) {
    const [error] = Array.isArray(response.errors) ? response.errors : []
    const reason = error
      ? `refused introspection: ${error.message} If it needs a token, pass --header.`
      : 'has no "__schema", so it is not the result of an introspection query.'
    throw new SetupError(`${source} ${reason}`)
  }
  try {
    return buildClientSchema(result as unknown as IntrospectionQuery, { assumeValid: true })
  } catch (cause) {
    throw new SetupError(`${source}: ${messageOf(cause)}`, { cause })
  }
}

function parseHeader(header: string): [name: string, value: string] {
  const [name] = header.split(':', 1) as [string]
  const value = header.slice(header.indexOf(':') + 1).trim()
  return [name, value]
}

/**
 * Asks a running server for its schema.
 *
 * @param headers each in the form `Name: value`
 */
export async function fetchSchema(
  endpoint: string,
  headers: readonly string[],
): Promise<GraphQLSchema> {
  const url = URL.parse(endpoint)
  if (!url?.protocol.startsWith('http'))
    throw new SetupError(
      `The endpoint must be a URL such as http://localhost:3000/graphql, not "${endpoint}".`,
    )
  // Messages leave out the credentials and the query, which may hold secrets.
  const displayUrl = url.origin + url.pathname
  const response = await fetch(url, {
    method: 'POST',
    headers: [['content-type', 'application/json'], ...headers.map(parseHeader)],
    body: JSON.stringify({ query: getIntrospectionQuery() }),
    signal: AbortSignal.timeout(INTROSPECTION_TIMEOUT_MS),
  }).catch((cause) => {
    const reason = cause.cause?.code ?? cause.name
    throw new SetupError(
      `Cannot reach ${displayUrl} (${reason}). Check that the server is running.`,
      { cause },
    )
  })
  const body: unknown = await response.json().catch(() => undefined)
  if (!isObject(body))
    throw new SetupError(
      `${displayUrl} answered with status ${response.status} and no JSON. Check that it is the GraphQL endpoint.`,
    )
  return fromIntrospection(body, displayUrl)
}
