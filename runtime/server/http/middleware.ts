import { SafeError } from 'postgraphile/grafast'
import type { GrafservBase, GrafservBody, RequestDigest, Result } from 'postgraphile/grafserv'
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

/** Grafserv takes the status of a refusal from a SafeError. */
const toHttpRefusal = ({ message, code }: StonecropError, statusCode: number): SafeError =>
  new SafeError(message, { code, statusCode })

const isJson = (headers: RequestDigest['headers']): boolean =>
  /^application\/json\s*(?:;|$)/.test(headers['content-type'] ?? '')

async function readBody(
  { headers }: RequestDigest,
  getBody: RequestDigest['getBody'],
  limits: Limits,
): Promise<GrafservBody> {
  const tooLarge = (): SafeError =>
    toHttpRefusal(limitError(limits, 'bodyBytes', 'The size of this request'), 413)
  if (Number(headers['content-length']) > limits.bodyBytes) throw tooLarge()
  try {
    const body = await getBody()
    if (body.type === 'json' || !isJson(headers)) return body
    const text = body.type === 'text' ? body.text : body.buffer.toString()
    checkJsonSize(text, limits)
    // Grafserv's own JSON.parse would round a number such as 9007199254740993.
    return { type: 'json', json: parseJson(text) as never }
  } catch (error) {
    if (error instanceof StonecropError) throw toHttpRefusal(error, 413)
    if (error instanceof SyntaxError)
      throw toHttpRefusal(
        new StonecropError('VALIDATION', `The body is not JSON: ${error.message}.`),
        400,
      )
    throw (error as SafeError).extensions?.statusCode === 413 ? tooLarge() : error
  }
}

/** The media type of the answer, where the Accept header leaves no doubt. */
function answerTypeOf(accept = '*/*'): string | undefined {
  if (accept === '*/*' || accept.startsWith('application/graphql-response+json'))
    return 'application/graphql-response+json;charset=utf-8'
  return accept.startsWith('application/json') ? 'application/json;charset=utf-8' : undefined
}

const shortcuts = new WeakMap<object, Shortcuts>()

async function tryShortcut(
  instance: GrafservBase,
  digest: RequestDigest,
  type: string,
): Promise<Result | undefined> {
  const reading = digest.getBody() as Promise<GrafservBody & { type: 'json' }>
  digest.getBody = () => reading
  const [body, schema] = [await reading.catch(() => undefined), instance.getSchema()]
  if (!isObject(body?.json) || 'then' in schema) return undefined
  if (!shortcuts.has(schema)) shortcuts.set(schema, new Shortcuts(schema, instance))
  const text = await shortcuts.get(schema)!.take(body.json, requestContextOf(digest))
  if (text === undefined) return undefined
  const buffer = Buffer.from(text)
  return {
    type: 'buffer',
    statusCode: 200,
    headers: { 'content-type': type, 'content-length': String(buffer.length) },
    buffer,
  }
}

/** Serves our own routes beside GraphQL, and refuses a request that is too large before any work is done. */
export function createHttpMiddleware(
  limits: Limits,
  basePath: string,
): NonNullable<GraphileConfig.Plugin['grafserv']>['middleware'] {
  const prefix = `${basePath}${ROUTES_PATH}/`
  const [withRequestLog, documents] = [createRequestLog(), new LargeDocuments(limits)]
  return {
    processRequest: (next, { requestDigest: digest, instance }) =>
      withRequestLog(digest, () => {
        if (digest.path.startsWith(prefix))
          return Promise.resolve(instance.getSchema()).then((schema) =>
            routeRequest(applicationOf(schema), digest, digest.path.slice(prefix.length - 1)),
          )
        const { getBody } = digest
        digest.getBody = () => readBody(digest, getBody, limits)
        digest.requestContext.stonecropGrafserv = instance
        if (digest.path !== instance.dynamicOptions.graphqlPath) return next()
        if (digest.headers.accept?.startsWith('text/event-stream'))
          return streamOperation(instance, digest)
        const type =
          digest.method === 'POST' && isJson(digest.headers) && answerTypeOf(digest.headers.accept)
        return type
          ? tryShortcut(instance, digest, type).then((result) => result ?? next())
          : next()
      }),
    processGraphQLRequestBody(next, { body: { query }, request }) {
      if (typeof query !== 'string' || !documents.isLarge(query)) return next()
      return documents.admit(query, request?.requestContext.stonecropGrafserv).then(
        () => next(),
        (error) => {
          throw error instanceof StonecropError ? toHttpRefusal(error, 400) : error
        },
      )
    },
  }
}
