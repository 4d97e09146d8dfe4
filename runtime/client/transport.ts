import { ROUTES_PATH } from '../schema/api.ts'
import { StonecropError, type ErrorCode } from '../schema/errors.ts'
import { isObject, parseJson } from '../schema/json.ts'
import type { AuthProvider, FetchFn } from './auth.ts'
import { unlessAborted, withTimeout } from './timeout.ts'

type HeaderValues = Record<string, string | undefined>

export interface TransportOptions {
  /** The URL of the GraphQL endpoint. */
  endpoint: string
  /** Where the server's routes for files are. Default: `_stonecrop`, beside the endpoint. */
  routesUrl?: string
  /** Headers for every request. A getter or a ref is read each time. */
  headers?:
    HeaderValues | { readonly value: HeaderValues } | (() => HeaderValues | Promise<HeaderValues>)
  /**
   * How long a request may take before it fails with a `TimeoutError`.
   * @default 35000
   */
  timeoutMs?: number
  /** Stands in for the global `fetch`. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>
  /** Adds credentials, as the providers of `nuxt-stonecrop/sdk` do. */
  auth?: AuthProvider
}

/** The options that every request of the client takes. */
export interface RequestOptions {
  /** Cancels the request. */
  signal?: AbortSignal
  /** The time limit of this request, in place of the client's. */
  timeoutMs?: number
}

interface Reply {
  status: number
  text: string
}

/** A read in flight, which equal reads share. */
interface SharedRead {
  reply: Promise<Reply>
  controller: AbortController
  /** How many callers are waiting for the reply. */
  readers: number
}

interface GraphQLAnswer<Data> {
  data: Data
  errors: { message: string; extensions?: { code?: ErrorCode } }[]
}

/** A little more than the time that the server allows for a statement. */
const DEFAULT_TIMEOUT_MS = 35_000
const RETRY_DELAYS_MS = [200, 1000]
/** With these statuses a proxy has answered, and the server may never have seen the request. */
const GATEWAY_STATUSES = [502, 503, 504]

/** Text that is not a JSON object, such as a proxy's error page, gives an empty object. */
function parseObject<Answer>(text: string): Partial<Answer> {
  try {
    const answer = parseJson(text)
    return isObject(answer) ? (answer as Answer) : {}
  } catch {
    return {}
  }
}

async function readRouteError(response: Response): Promise<StonecropError> {
  const answer = parseObject<StonecropError>(await response.text())
  const { code = 'INTERNAL', fieldErrors } = answer
  const message = answer.message ?? `The server answered with status ${response.status}.`
  return new StonecropError(code, message, { fieldErrors })
}

/** The `value` of a ref is an object, while a header named "value" would be text. */
function unwrapHeaders(input: HeaderValues | { readonly value: HeaderValues }): HeaderValues {
  return typeof input.value === 'object' ? input.value : (input as HeaderValues)
}

/** Carries requests to the server, and sees to their headers, time limits, sharing and retries. */
export class Transport {
  readonly #options: TransportOptions
  /** The reads in flight, by their headers and body. */
  readonly #reads = new Map<string, SharedRead>()

  constructor(options: TransportOptions) {
    this.#options = options
  }

  /** The present values of the `headers` option, without those that are undefined. */
  async headers(): Promise<Record<string, string>> {
    const { headers: input = {} } = this.#options
    const headers = typeof input === 'function' ? await input() : unwrapHeaders(input)
    const entries = Object.entries(headers)
    return Object.fromEntries(
      entries.filter((entry): entry is [string, string] => entry[1] !== undefined),
    )
  }

  /**
   * Runs a query. Equal reads in flight share one request, which is aborted only when all their
   * callers have given up. Each caller gets its own copy of the answer.
   */
  read<Data>(query: string, variables: unknown, options: RequestOptions): Promise<Data> {
    return this.#withTimeout(options, async (signal) => {
      const headers = await this.headers()
      const body = JSON.stringify({ query, variables })
      signal.throwIfAborted()

      const key = JSON.stringify(headers) + body
      const shared = this.#reads.get(key) ?? this.#startRead(headers, body)
      this.#reads.set(key, shared)
      shared.readers++
      try {
        return this.unwrap<Data>(await unlessAborted(shared.reply, signal))
      } finally {
        shared.readers--
        if (shared.readers === 0) {
          if (signal.aborted) shared.controller.abort()
          // After a write, the key may belong to a newer read.
          if (this.#reads.get(key) === shared) this.#reads.delete(key)
        }
      }
    })
  }

  /**
   * Runs a mutation.
   *
   * @param isRepeatable whether the server recognises a second copy of the request, so that it is
   * safe to send again when the answer is lost
   */
  write<Data>(
    query: string,
    variables: unknown,
    options: RequestOptions,
    isRepeatable: boolean,
  ): Promise<Data> {
    return this.#withTimeout(options, async (signal) => {
      const body = JSON.stringify({ query, variables })
      const send = async (): Promise<Reply> => this.#post(await this.headers(), body, signal)
      const retryDelays = isRepeatable ? RETRY_DELAYS_MS : []
      try {
        for (const delay of retryDelays) {
          const reply = await send().catch(() => undefined)
          if (reply && !GATEWAY_STATUSES.includes(reply.status)) return this.unwrap<Data>(reply)
          await unlessAborted(new Promise((resolve) => setTimeout(resolve, delay)), signal)
        }
        return this.unwrap<Data>(await send())
      } finally {
        // A read that began before this write must not answer one that begins after it.
        this.#reads.clear()
      }
    })
  }

  /**
   * Calls one of the server's routes that are not GraphQL.
   *
   * @param read reads a successful response; by default, as JSON
   */
  route<Data>(
    path: string,
    init: RequestInit,
    options: RequestOptions,
    read = async (response: Response) => parseObject<Data>(await response.text()) as Data,
  ): Promise<Data> {
    const { endpoint, routesUrl = endpoint.replace(/\/[^/]*\/?$/, ROUTES_PATH) } = this.#options
    return this.#withTimeout(options, async (signal) => {
      const headers = { ...(await this.headers()), ...init.headers }
      const response = await this.#fetch(`${routesUrl}/${path}`, { ...init, signal, headers })
      if (!response.ok) throw await readRouteError(response)
      return read(response)
    })
  }

  /** Asks for an operation's results as server-sent events. */
  async open(body: string, signal: AbortSignal): Promise<Response> {
    const ownHeaders = await this.headers()
    const headers = {
      'content-type': 'application/json',
      ...ownHeaders,
      accept: 'text/event-stream',
    }
    return this.#fetch(this.#options.endpoint, { method: 'POST', headers, body, signal })
  }

  /**
   * The URL for a GET request to the endpoint. It is undefined if requests need more than the
   * browser's cookies, since an `EventSource` can send nothing else.
   */
  async plainUrl(parameters: Record<string, string>): Promise<string | undefined> {
    const { endpoint, fetch, auth } = this.#options
    if (fetch || auth) return undefined
    const headers = await this.headers()
    if (Object.keys(headers).length > 0) return undefined
    const separator = endpoint.includes('?') ? '&' : '?'
    return `${endpoint}${separator}${new URLSearchParams(parameters)}`
  }

  /** The data of a GraphQL answer. It throws the first error, with all errors as the `cause`. */
  unwrap<Data>({ status, text }: Reply): Data {
    const { data, errors } = parseObject<GraphQLAnswer<Data>>(text)
    const error = errors?.[0]
    if (error) {
      const code = error.extensions?.code ?? 'INTERNAL'
      throw new StonecropError(code, error.message, { cause: errors })
    }
    if (!data)
      throw new StonecropError(
        'INTERNAL',
        `${this.#options.endpoint} answered with status ${status} and no GraphQL data. Check the endpoint.`,
      )
    return data
  }

  async #withTimeout<Value>(
    options: RequestOptions,
    work: (signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    const { signal, timeoutMs = this.#options.timeoutMs ?? DEFAULT_TIMEOUT_MS } = options
    return withTimeout(timeoutMs, signal, work)
  }

  #startRead(headers: Record<string, string>, body: string): SharedRead {
    const controller = new AbortController()
    return { controller, readers: 0, reply: this.#post(headers, body, controller.signal) }
  }

  async #post(headers: Record<string, string>, body: string, signal: AbortSignal): Promise<Reply> {
    const response = await this.#fetch(this.#options.endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json', accept: 'application/json', ...headers },
      body,
      signal,
    })
    return { status: response.status, text: await response.text() }
  }

  #fetch(url: string, init: RequestInit): Promise<Response> {
    const { fetch: baseFetch = fetch, auth } = this.#options
    const send = auth?.wrap(baseFetch as FetchFn) ?? baseFetch
    return send(url, init)
  }
}
