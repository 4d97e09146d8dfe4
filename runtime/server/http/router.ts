import type { RequestDigest, Result } from 'postgraphile/grafserv'
import { required } from '../../schema/assert.ts'
import { HTTP_STATUS, StonecropError } from '../../schema/errors.ts'
import { own } from '../../schema/json.ts'
import { admit } from '../app/admission.ts'
import type { Application } from '../app/application.ts'
import { callerRequestOf, requestContextOf } from '../app/request-context.ts'
import { maskError } from '../log.ts'
import type { Route } from './route.ts'
import { ACCOUNT_ROUTES } from './routes/accounts.ts'
import { downloadFile, uploadFile } from './routes/files.ts'
import { PROBES } from './routes/probes.ts'
import { SIGN_IN_ROUTES } from './routes/sign-in.ts'
import { streamOf } from './stream.ts'

/**
 * The readers and writers of files are heavy, so they are loaded with the first import or export.
 */
const loadTransferRoutes = (): Promise<typeof import('./routes/transfer.ts')> =>
  import('./routes/transfer.ts')

/** By method and path. A path that ends in a slash takes all that lies below it. */
const ROUTES: Record<string, Route> = {
  'POST /files': uploadFile,
  'GET /files/': downloadFile,
  'POST /import': async (request) => (await loadTransferRoutes()).receiveImport(request),
  'GET /export': async (request) => (await loadTransferRoutes()).sendExport(request),
  ...SIGN_IN_ROUTES,
  ...ACCOUNT_ROUTES,
}

/** For a feature whose code is left out of a server that does not have it. */
export function addRoutes(routes: Record<string, Route>): void {
  Object.assign(ROUTES, routes)
}

/** Every route as its method and path, the probes included. */
export function listRoutes(): string[] {
  return [...Object.keys(PROBES).map((path) => `GET ${path}`), ...Object.keys(ROUTES)]
}

/** The body is left open when its reader stops early, so that a refusal can still be sent. */
function bodyOf({ requestContext }: RequestDigest): AsyncIterable<Uint8Array> {
  if (requestContext.stonecropBody) return requestContext.stonecropBody()
  const { req } = required(requestContext.node, 'An adaptor gives either the body or the request')
  return req.iterator({ destroyOnReturn: false })
}

function findRoute(method: string, path: string): { route: Route; rest: string } {
  const asked = `${method} ${path}`
  for (const [pattern, route] of Object.entries(ROUTES)) {
    const matches = pattern.endsWith('/') ? asked.startsWith(pattern) : asked === pattern
    if (matches) return { route, rest: asked.slice(pattern.length) }
  }
  throw new StonecropError('NOT_FOUND', 'There is no such route.')
}

async function respond(
  application: Application,
  digest: RequestDigest,
  path: string,
): Promise<Response> {
  const { method, headers } = digest
  const probe = own(PROBES, path)
  if (probe && (method === 'GET' || method === 'HEAD')) return probe(application.backend)

  const { route, rest } = findRoute(method, path)
  const requestContext = requestContextOf(digest)
  const session = await admit(application, { requestContext, isWrite: method !== 'GET' })
  return route({
    session,
    headers,
    identity: application.identity,
    caller: required(callerRequestOf(requestContext), 'An HTTP request has a caller'),
    isSecure: digest.isSecure || headers['x-forwarded-proto'] === 'https',
    rest,
    query: await digest.getQueryParams(),
    body: () => bodyOf(digest),
  })
}

/** Node's error for a request whose sender went away, which is no fault of the server's. */
function isAbortedRequest(error: unknown): boolean {
  return error instanceof Error && error.message === 'aborted' && 'code' in error
}

function toStonecropError(error: unknown): StonecropError {
  if (error instanceof StonecropError) return error
  if (isAbortedRequest(error)) {
    return new StonecropError('VALIDATION', 'The request ended before its body was complete.')
  }
  return new StonecropError('INTERNAL', maskError(error))
}

function toRefusal(error: unknown): Response {
  const { code, message, fieldErrors } = toStonecropError(error)
  return Response.json({ code, message, fieldErrors }, { status: HTTP_STATUS[code] })
}

/** Answers a request for one of our routes, in the form that every adaptor of Grafserv can send. */
export async function routeRequest(
  application: Application,
  digest: RequestDigest,
  path: string,
): Promise<Result> {
  const response = await respond(application, digest, path).catch(toRefusal)
  const statusCode = response.status
  const headers = {
    'cache-control': 'private, no-store',
    'x-content-type-options': 'nosniff',
    ...Object.fromEntries(response.headers),
    'set-cookie': response.headers.getSetCookie(),
  } as never
  // Downloads and reports of progress are sent as they come.
  const isStream =
    response.headers.has('content-disposition') || response.headers.has('x-accel-buffering')
  if (isStream)
    return {
      type: 'bufferStream',
      statusCode,
      headers,
      lowLatency: !response.headers.has('content-length'),
      bufferIterator: streamOf(response, digest.requestContext.node?.res),
    }
  // What is left of a refused upload is read and dropped, or the sender would see a broken
  // connection and no reason.
  digest.requestContext.node?.req.resume()
  return { type: 'buffer', statusCode, headers, buffer: Buffer.from(await response.arrayBuffer()) }
}
