import { IncomingMessage } from 'node:http'
import { Readable } from 'node:stream'
import {
  getQuery,
  getRequestWebStream,
  send,
  sendNoContent,
  sendStream,
  setResponseHeaders,
  setResponseStatus,
  type H3Event,
} from 'h3'
import { hookArgs, type GrafastExecutionArgs } from 'postgraphile/grafast'
import { GrafservBase, httpError, processHeaders, type RequestDigest } from 'postgraphile/grafserv'
import type { ExecutionResult } from 'postgraphile/graphql'

/**
 * h3's stream reads ahead without bound, so it serves only where the body does not come through a
 * socket, or was read already.
 */
async function* streamBody(event: H3Event): AsyncGenerator<Buffer> {
  const { req } = event.node
  const isUnreadSocket = req instanceof IncomingMessage && !req.readableDidRead && !event.web
  const chunks = isUnreadSocket
    ? req.iterator({ destroyOnReturn: false })
    : (getRequestWebStream(event) ?? [])
  for await (const chunk of chunks as AsyncIterable<Buffer | string>)
    yield Buffer.isBuffer(chunk) ? chunk : Buffer.from(chunk)
}

/** Stops reading at the limit, where h3's own reader would first hold the whole body in memory. */
async function readBody(event: H3Event, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of streamBody(event)) {
    chunks.push(chunk)
    size += chunk.length
    if (size > limit) throw httpError(413, 'The request is too large.')
  }
  return Buffer.concat(chunks)
}

/**
 * Grafserv's own h3 adaptor bypasses its request middleware and its limit on the body,
 * and loads an h3 of its own, which an app installed without hoisting does not give it.
 */
export class NitroGrafserv extends GrafservBase {
  /** Runs an operation as the caller of the event, with no HTTP in between. */
  async runInProcess(
    event: H3Event,
    query: string,
    variableValues: Record<string, unknown> | undefined,
  ): Promise<ExecutionResult> {
    const requestContext = { stonecropCaller: event }
    const { schema, parseAndValidate, execute, contextValue } =
      await this.getExecutionConfig(requestContext)
    const { document, errors } = parseAndValidate(query)
    if (errors) return { errors }
    const args = await hookArgs({
      schema,
      document,
      variableValues,
      contextValue,
      requestContext,
      resolvedPreset: this.resolvedPreset,
      middleware: this.grafastMiddleware,
    } as GrafastExecutionArgs)
    return this.dynamicOptions.maskPayload((await execute(args)) as ExecutionResult)
  }

  /** @param path the request's path as the browser sees it, with the app's base URL */
  async handle(event: H3Event, path: string): Promise<unknown> {
    const { req, res } = event.node
    const digest: RequestDigest = {
      httpVersionMajor: req.httpVersionMajor,
      httpVersionMinor: req.httpVersionMinor,
      isSecure: 'encrypted' in req.socket,
      method: event.method,
      path,
      headers: processHeaders(req.headers),
      getQueryParams: () => getQuery(event),
      getBody: async () => ({
        type: 'buffer',
        buffer: await readBody(event, this.dynamicOptions.maxRequestLength),
      }),
      requestContext: {
        node: { req, res },
        stonecropCaller: event,
        stonecropBody: () => streamBody(event),
      },
    }
    const result = await this.processRequest(digest)
    if (!result) return sendNoContent(event, 404)
    if (result.type === 'error') throw result.error
    setResponseStatus(event, result.statusCode)
    setResponseHeaders(event, result.headers)
    if (result.type === 'bufferStream')
      return sendStream(event, Readable.from(result.bufferIterator, { objectMode: false }))
    if (result.type === 'buffer') return send(event, result.buffer)
    return send(event, result.type === 'json' ? JSON.stringify(result.json) : '')
  }
}
