import { SafeError } from 'postgraphile/grafast'
import type { GrafservBody, RequestDigest } from 'postgraphile/grafserv'
import { ROUTES_PATH } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { isObject, mayLoseDigits, parseJson } from '../../schema/json.ts'
import { limitError, type Limits } from '../limits.ts'
import { servers } from '../server.ts'
import { LargeDocuments } from './documents.ts'
import { streamOperation } from './event-stream.ts'
import { createRequestLog } from './request-log.ts'
import { routeRequest } from './router.ts'

/** Grafserv takes the status of a refusal from a SafeError. */
const toHttpRefusal = ({ message, code }: StonecropError, statusCode: number): SafeError => new SafeError(message, { code, statusCode })

async function readBody({ headers }: RequestDigest, getBody: RequestDigest['getBody'], limits: Limits): Promise<GrafservBody> {
  const tooLarge = (): SafeError => toHttpRefusal(limitError(limits, 'bodyBytes', 'The size of this request'), 413)
  if (Number(headers['content-length']) > limits.bodyBytes) throw tooLarge()
  try {
    const body = await getBody()
    const text = body.type === 'buffer' ? body.buffer.toString() : body.type === 'text' ? body.text : ''
    // Grafserv's own JSON.parse would round a number such as 9007199254740993.
    const exact = /^\s*\{\s*"/.test(text) ? mayLoseDigits(text) && parseJson(text) : undefined
    return isObject(exact) ? { type: 'json', json: exact as never } : body.type === 'json' ? body : { type: 'text', text }
  }
  catch (error) {
    throw (error as { statusCode?: number }).statusCode === 413 ? tooLarge() : error
  }
}

/** Serves our own routes beside GraphQL, and refuses a request that is too large before any work is done. */
export function createHttpMiddleware(limits: Limits, basePath: string): NonNullable<GraphileConfig.Plugin['grafserv']>['middleware'] {
  const prefix = `${basePath}${ROUTES_PATH}/`
  const [withRequestLog, documents] = [createRequestLog(), new LargeDocuments(limits)]
  return {
    processRequest: (next, { requestDigest: digest, instance }) => withRequestLog(digest, () => {
      if (digest.path.startsWith(prefix)) return Promise.resolve(instance.getSchema()).then(schema => routeRequest(servers.get(schema)!, digest, digest.path.slice(prefix.length - 1)))
      const { getBody } = digest
      digest.getBody = () => readBody(digest, getBody, limits)
      digest.requestContext.stonecropGrafserv = instance
      const wantsEvents = digest.path === instance.dynamicOptions.graphqlPath && digest.headers.accept?.startsWith('text/event-stream')
      return wantsEvents ? streamOperation(instance, digest) : next()
    }),
    processGraphQLRequestBody(next, { body: { query }, request }) {
      if (typeof query !== 'string' || !documents.isLarge(query)) return next()
      return documents.admit(query, request?.requestContext.stonecropGrafserv).then(() => next(), (error) => {
        throw error instanceof StonecropError ? toHttpRefusal(error, 400) : error
      })
    },
  }
}
