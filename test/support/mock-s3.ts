import { once } from 'node:events'
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http'
import type { AddressInfo } from 'node:net'
import { buffer } from 'node:stream/consumers'

const BUCKET = 'files'

/** An S3 server on loopback with one bucket. Use it with `await using`. */
export async function startMockS3() {
  const objects = new Map<string, Buffer>()
  /** A test may replace `denies`, to have some requests answered with 403. */
  const policy = { denies: (_method: string, _key: string): boolean => false }

  async function answer(request: IncomingMessage, response: ServerResponse): Promise<unknown> {
    const body = await buffer(request)
    const method = request.method ?? ''
    const [, bucket, ...path] = (request.url ?? '').split('/')
    const key = path.join('/')
    const refuse = (status: number, code: string): unknown =>
      response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`)

    if (bucket !== BUCKET) return refuse(404, 'NoSuchBucket')
    if (policy.denies(method, key)) return refuse(403, 'AccessDenied')
    if (method === 'PUT') {
      objects.set(key, body)
      return response.end()
    }
    if (method === 'DELETE') {
      objects.delete(key)
      return response.writeHead(204).end()
    }
    return objects.has(key) ? response.end(objects.get(key)) : refuse(404, 'NoSuchKey')
  }

  const server = createServer(answer)
  await once(server.listen(0, '127.0.0.1'), 'listening')
  return {
    objects,
    policy,
    /** For unstorage's S3 driver. */
    options: {
      endpoint: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      bucket: BUCKET,
      region: 'test',
      accessKeyId: 'test',
      secretAccessKey: 'test',
    },
    async [Symbol.asyncDispose](): Promise<void> {
      server.closeAllConnections()
      await once(server.close(), 'close')
    },
  }
}
