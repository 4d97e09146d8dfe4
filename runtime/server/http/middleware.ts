import { SafeError } from 'postgraphile/grafast'
import type { GrafservBase, GrafservBody, RequestDigest, Result } from 'postgraphile/grafserv'
import type { GraphQLSchema } from 'postgraphile/graphql'
import { ROUTES_PATH } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { isObject, parseJson } from '../../schema/json.ts'
import { requestContextOf } from '../app/request-context.ts'
import { applicationOf } from '../graphql/schemas.ts'
import { Shortcuts } from '../graphql/shortcut/shortcut.ts'
import { limitError, type Limits } from '../limits.ts'
import { checkJsonSize } from './body-limits.ts'
import { LargeDocuments } from './documents.ts'
import { streamOperation } from './event-stream.ts'
import { createRequestLog } from './request-log.ts'
import { routeRequest } from './router.ts'

type Answer = Result | null

const BAD_REQUEST = 400
const CONTENT_TOO_LARGE = 413

/** Grafserv takes the status of a refusal from a SafeError. */
function toHttpRefusal({ message, code }: StonecropError, statusCode: number): SafeError {
  return new SafeError(message, { code, statusCode })
}

function bodyTooLargeError(limits: Limits): SafeError {
  const error = limitError(limits, 'bodyBytes', 'The size of this request')
  return toHttpRefusal(error, CONTENT_TOO_LARGE)
}

function explainBodyError(error: unknown, limits: Limits): unknown {
  if (error instanceof StonecropError) return toHttpRefusal(error, CONTENT_TOO_LARGE)
  if (error instanceof SyntaxError) {
    const refusal = new StonecropError('VALIDATION', `The body is not JSON: ${error.message}.`)
    return toHttpRefusal(refusal, BAD_REQUEST)
  }
  const isTooLarge = (error as SafeError).extensions?.statusCode === CONTENT_TOO_LARGE
  return isTooLarge ? bodyTooLargeError(limits) : error
}

function isJson(headers: RequestDigest['headers']): boolean {
  return /^application\/json\s*(?:;|$)/.test(headers['content-type'] ?? '')
}

async function readBody(
  { headers }: RequestDigest,
  getBody: RequestDigest['getBody'],
  limits: Limits,
): Promise<GrafservBody> {
  if (Number(headers['content-length']) > limits.bodyBytes) throw bodyTooLargeError(limits)
  try {
    const body = await getBody()
    if (body.type === 'json' || !isJson(headers)) return body
    const text = body.type === 'text' ? body.text : body.buffer.toString()
    checkJsonSize(text, limits)
    // Grafserv's own JSON.parse would round a number such as 9007199254740993.
    return { type: 'json', json: parseJson(text) as never }
  } catch (error) {
    throw explainBodyError(error, limits)
  }
}

/** The media type of the answer, where the Accept header leaves no doubt. */
function answerTypeOf(accept = '*/*'): string | undefined {
  if (accept === '*/*' || accept.startsWith('application/graphql-response+json')) {
    return 'application/graphql-response+json;charset=utf-8'
  }
  return accept.startsWith('application/json') ? 'application/json;charset=utf-8' : undefined
}

const shortcutsBySchema = new WeakMap<GraphQLSchema, Shortcuts>()

function shortcutsOf(schema: GraphQLSchema, instance: GrafservBase): Shortcuts {
  let shortcuts = shortcutsBySchema.get(schema)
  if (!shortcuts) {
    shortcuts = new Shortcuts(schema, instance)
    shortcutsBySchema.set(schema, shortcuts)
  }
  return shortcuts
}

async function tryShortcut(
  instance: GrafservBase,
  digest: RequestDigest,
  answerType: string,
): Promise<Result | undefined> {
  // A body can be read only once, and Grafserv needs it, or its error, if there is no shortcut.
  const reading = digest.getBody() as Promise<GrafservBody & { type: 'json' }>
  digest.getBody = () => reading
  const body = await reading.catch(() => undefined)
  const schema = instance.getSchema()
  const isBeingBuilt = 'then' in schema
  if (isBeingBuilt || !isObject(body?.json)) return undefined

  const text = await shortcutsOf(schema, instance).take(body.json, requestContextOf(digest))
  if (text === undefined) return undefined
  const buffer = Buffer.from(text)
  const headers = { 'content-type': answerType, 'content-length': String(buffer.length) }
  return { type: 'buffer', statusCode: 200, headers, buffer }
}

/** A request to the endpoint is an event stream, or takes the shortcut, or goes on to Grafserv. */
function answerGraphQL(
  instance: GrafservBase,
  digest: RequestDigest,
  next: () => Answer | PromiseLike<Answer>,
): Answer | PromiseLike<Answer> {
  const { method, headers } = digest
  if (headers.accept?.startsWith('text/event-stream')) return streamOperation(instance, digest)
  const answerType = answerTypeOf(headers.accept)
  if (method !== 'POST' || !answerType || !isJson(headers)) return next()
  return tryShortcut(instance, digest, answerType).then((result) => result ?? next())
}

/**
 * Serves our own routes beside GraphQL, and refuses a request that is too large before any work is
 * done.
 */
export function createHttpMiddleware(
  limits: Limits,
  basePath: string,
): NonNullable<GraphileConfig.Plugin['grafserv']>['middleware'] {
  const routesPath = `${basePath}${ROUTES_PATH}`
  const routesPrefix = `${routesPath}/`
  const withRequestLog = createRequestLog()
  const documents = new LargeDocuments(limits)

  async function answerRoute(instance: GrafservBase, digest: RequestDigest): Promise<Result> {
    const application = applicationOf(await instance.getSchema())
    return routeRequest(application, digest, digest.path.slice(routesPath.length))
  }

  return {
    processRequest: (next, { requestDigest: digest, instance }) =>
      withRequestLog(digest, () => {
        if (digest.path.startsWith(routesPrefix)) return answerRoute(instance, digest)
        const { getBody } = digest
        digest.getBody = () => readBody(digest, getBody, limits)
        digest.requestContext.stonecropGrafserv = instance
        if (digest.path !== instance.dynamicOptions.graphqlPath) return next()
        return answerGraphQL(instance, digest, next)
      }),

    processGraphQLRequestBody(next, { body: { query }, request }) {
      if (typeof query !== 'string' || !documents.isLarge(query)) return next()
      return documents.admit(query, request?.requestContext.stonecropGrafserv).then(
        () => next(),
        (error) => {
          throw error instanceof StonecropError ? toHttpRefusal(error, BAD_REQUEST) : error
        },
      )
    },
  }
}
