import { StonecropError } from '../../schema/errors.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import type { Identity } from '../identity/callers.ts'
import type { CallerRequest } from '../registry/callers.ts'

export interface RouteRequest {
  session: Session
  caller: CallerRequest
  identity: Identity
  isSecure: boolean
  /** What follows the route's own path, for one that ends in a slash. */
  rest: string
  headers: Readonly<Record<string, string>>
  query: Readonly<Record<string, unknown>>
  body: () => AsyncIterable<Uint8Array>
}

/** Throw a `StonecropError` to refuse. */
export type Route = (request: RouteRequest) => Promise<Response>

const LARGEST_JSON_BYTES = 64 * 1024

export async function readJson(
  { headers, body }: RouteRequest,
  mostBytes = LARGEST_JSON_BYTES,
): Promise<JsonObject> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of body()) {
    if ((size += chunk.length) > mostBytes)
      throw new StonecropError('LIMIT', `This request is over ${mostBytes} bytes.`)
    chunks.push(chunk)
  }
  // No form on another site can send this type.
  const value = await Promise.resolve()
    .then(
      () =>
        headers['content-type']?.startsWith('application/json') &&
        JSON.parse(Buffer.concat(chunks).toString()),
    )
    .catch(() => undefined)
  if (!isObject(value))
    throw new StonecropError(
      'VALIDATION',
      'The body must be a JSON object, sent as application/json.',
    )
  return value
}
