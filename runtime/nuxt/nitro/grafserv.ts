import { Readable } from 'node:stream'
import { getQuery, getRequestWebStream, send, sendNoContent, sendStream, setResponseHeaders, setResponseStatus, type H3Event } from 'h3'
import { GrafservBase, httpError, processHeaders, type RequestDigest } from 'postgraphile/grafserv'

/** Stops reading at the limit, where h3's own reader would first hold the whole body in memory. */
async function readBody(event: H3Event, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = []
  let size = 0
  for await (const chunk of (getRequestWebStream(event) ?? []) as AsyncIterable<Uint8Array | string>) {
    chunks.push(Buffer.from(chunk))
    if ((size += chunks.at(-1)!.length) > limit) throw httpError(413, 'The request is too large.')
  }
  return Buffer.concat(chunks)
}

/**
 * Grafserv's own h3 adaptor passes by its request middleware and its limit on the body,
 * and loads an h3 of its own, which an app installed without hoisting does not give it.
 */
export class NitroGrafserv extends GrafservBase {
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
      getBody: async () => ({ type: 'buffer', buffer: await readBody(event, this.dynamicOptions.maxRequestLength) }),
      requestContext: { node: { req, res }, stonecropCaller: event },
    }
    const result = await this.processRequest(digest)
    if (!result) return sendNoContent(event, 404)
    if (result.type === 'error') throw result.error
    setResponseStatus(event, result.statusCode)
    setResponseHeaders(event, result.headers)
    if (result.type === 'bufferStream') return sendStream(event, Readable.from(result.bufferIterator))
    return send(event, result.type === 'buffer' ? result.buffer : result.type === 'json' ? JSON.stringify(result.json) : '')
  }
}
