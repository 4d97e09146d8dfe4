import { StonecropError } from '../../schema/errors.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import type { Identity } from '../identity/callers.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import type { CallerRequest } from '../registry/callers.ts'

/** A request to one of the routes below `/_stonecrop`. Its caller has been admitted. */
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

const MAX_JSON_BYTES = 64 * 1024

/** Undefined for text that is no JSON. */
function tryParse(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

export async function readJson(
  { headers, body }: RouteRequest,
  maxBytes = MAX_JSON_BYTES,
): Promise<JsonObject> {
  const chunks: Uint8Array[] = []
  let size = 0
  for await (const chunk of body()) {
    size += chunk.length
    if (size > maxBytes)
      throw new StonecropError('LIMIT', `This request is over ${maxBytes} bytes.`)
    chunks.push(chunk)
  }
  // The type is required because no form on another site can send it.
  const isJson = headers['content-type']?.startsWith('application/json')
  const value = isJson ? tryParse(Buffer.concat(chunks).toString()) : undefined
  if (isObject(value)) return value
  const message = 'The body must be a JSON object, sent as application/json.'
  throw new StonecropError('VALIDATION', message)
}

/** For a route whose body is one file. It refuses what the headers already show to be wrong. */
export function checkFileHeaders({ headers, session }: RouteRequest, limit: keyof Limits): void {
  if (/^multipart\//i.test(headers['content-type'] ?? '')) {
    const message = 'Send the file itself as the body, not a multipart form.'
    throw new StonecropError('VALIDATION', message)
  }
  const declaredSize = Number(headers['content-length'] ?? 0)
  enforceLimit(session.limits, limit, declaredSize, 'The size of this file')
}

/** @param need begins the message, as in "Attachments need" */
export function assertBookkeeping(session: Session, need: string): void {
  if (session.hasBookkeeping) return
  throw new StonecropError(
    'NOT_FOUND',
    `${need} the "stonecrop" schema. Run \`stonecrop migrate\` as an account that may create it.`,
  )
}
