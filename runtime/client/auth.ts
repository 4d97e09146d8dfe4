/** A function with the signature of the global `fetch`. */
export type FetchFn = (input: string | URL | Request, init?: RequestInit) => Promise<Response>

/**
 * Adds credentials to requests. `StonecropClient` takes a provider as its `auth` option, and any
 * other client takes `auth.wrap(fetch)` as its `fetch`.
 */
export interface AuthProvider {
  wrap: (fetch: FetchFn) => FetchFn
}

/** A value, or a function that is called for each request and so can renew the value. */
type Source<Value> = Value | (() => Value | Promise<Value>)

const read = async <Value>(source: Source<Value>): Promise<Value> =>
  typeof source === 'function' ? (source as () => Value)() : source

function withHeader(fetch: FetchFn, name: string, value: () => Promise<string>): FetchFn {
  return async (input, init) => {
    const requestHeaders = input instanceof Request ? input.headers : undefined
    const headers = new Headers(init?.headers ?? requestHeaders)
    headers.set(name, await value())
    return fetch(input, { ...init, headers })
  }
}

/**
 * Sends an API key in a header, which is `x-api-key` unless `headerName` says otherwise.
 *
 * @example
 * const auth = new ApiKeyAuth({ apiKey: process.env.API_KEY! })
 * const client = new StonecropClient({ endpoint, auth })
 */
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

/**
 * Sends a token in the `Authorization` header. It is also exported as `CognitoBearerAuth`.
 *
 * @example new BearerAuth({ token: () => session.getAccessToken() })
 */
export class BearerAuth implements AuthProvider {
  readonly wrap: AuthProvider['wrap']

  constructor({ token }: { token: Source<string> }) {
    this.wrap = (fetch) =>
      withHeader(fetch, 'authorization', async () => `Bearer ${await read(token)}`)
  }
}

/** The AWS credentials with which `SigV4Auth` signs. */
export interface Credentials {
  accessKeyId: string
  secretAccessKey: string
  sessionToken?: string
}

/**
 * Signs requests with AWS Signature Version 4, for AppSync unless `service` says otherwise.
 *
 * @example new SigV4Auth({ region: 'eu-west-1', credentials: { accessKeyId, secretAccessKey } })
 */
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
      const { AwsV4Signer } = await import('aws4fetch')
      const request = new Request(input, init)
      const body = request.body ? await request.arrayBuffer() : undefined
      const keys = await read(credentials)
      const signer = new AwsV4Signer({
        ...keys,
        region,
        service,
        body,
        url: request.url,
        method: request.method,
        headers: request.headers,
      })
      const { url, headers } = await signer.sign()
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
