export type FetchFn = (input: string | URL | Request, init?: RequestInit) => Promise<Response>

/** Adds credentials to requests. `StonecropClient` takes one as `auth`, and any other client takes `auth.wrap(fetch)`. */
export interface AuthProvider {
  wrap: (fetch: FetchFn) => FetchFn
}

/** A function is asked for each request, so it can refresh what it gives. */
type Source<Value> = Value | (() => Value | Promise<Value>)

const read = async <Value>(source: Source<Value>): Promise<Value> =>
  typeof source === 'function' ? (source as () => Value)() : source

function withHeader(fetch: FetchFn, name: string, value: () => Promise<string>): FetchFn {
  return async (input, init) => {
    const headers = new Headers(
      init?.headers ?? (input instanceof Request ? input.headers : undefined),
    )
    headers.set(name, await value())
    return fetch(input, { ...init, headers })
  }
}

/** @example new ApiKeyAuth({ apiKey: process.env.API_KEY! }) */
export class ApiKeyAuth implements AuthProvider {
  readonly wrap: AuthProvider['wrap']

  constructor({
    apiKey,
    headerName = 'x-api-key',
  }: {
    apiKey: Source<string>
    headerName?: string
  }) {
    this.wrap = (fetch) => withHeader(fetch, headerName, () => read(apiKey))
  }
}

/** @example new BearerAuth({ token: () => session.getAccessToken() }) */
export class BearerAuth implements AuthProvider {
  readonly wrap: AuthProvider['wrap']

  constructor({ token }: { token: Source<string> }) {
    this.wrap = (fetch) =>
      withHeader(fetch, 'authorization', async () => `Bearer ${await read(token)}`)
  }
}

export interface Credentials {
  accessKeyId: string
  secretAccessKey: string
  sessionToken?: string
}

/** Signs requests with AWS Signature Version 4. */
export class SigV4Auth implements AuthProvider {
  readonly wrap: AuthProvider['wrap']

  constructor({
    credentials,
    region,
    service = 'appsync',
  }: {
    credentials: Source<Credentials>
    region: string
    service?: string
  }) {
    this.wrap = (fetch) => async (input, init) => {
      const [{ AwsV4Signer }, request] = [await import('aws4fetch'), new Request(input, init)]
      const body = request.body ? await request.arrayBuffer() : undefined
      const { url, headers } = await new AwsV4Signer({
        ...(await read(credentials)),
        region,
        service,
        body,
        url: request.url,
        method: request.method,
        headers: request.headers,
      }).sign()
      return fetch(url.href, {
        ...init,
        method: request.method,
        signal: request.signal,
        headers,
        body,
      })
    }
  }
}
