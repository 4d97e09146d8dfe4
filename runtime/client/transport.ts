import { ROUTES_PATH } from '../schema/api.ts'
import { StonecropError, type ErrorCode } from '../schema/errors.ts'
import { isObject, parseJson } from '../schema/json.ts'
import type { AuthProvider, FetchFn } from './auth.ts'

type HeaderValues = Record<string, string | undefined>

export interface TransportOptions {
  /** The URL of the GraphQL endpoint. */
  endpoint: string
  /** Where the server's routes for files are. Default: `_stonecrop`, beside the endpoint. */
  routesUrl?: string
  /** Sent with every request. A getter or a ref is read each time. */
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

export interface RequestOptions {
  signal?: AbortSignal
  timeoutMs?: number
}

interface Reply {
  status: number
  text: string
}

/** A little more than the server gives a statement. */
const DEFAULT_TIMEOUT_MS = 35_000
const RETRY_DELAYS_MS = [200, 1000]
const GATEWAY_STATUSES = [502, 503, 504]

function parseObject<Answer>(text: string): Partial<Answer> {
  try {
    const answer = parseJson(text)
    return isObject(answer) ? (answer as Answer) : {}
  } catch {
    return {}
  }
}

function unlessAborted<Value>(promise: Promise<Value>, signal: AbortSignal): Promise<Value> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason)
    signal.addEventListener('abort', abort, { once: true })
    promise.then(resolve, reject).finally(() => signal.removeEventListener('abort', abort))
    if (signal.aborted) abort()
  })
}

/** Carries requests to the server: headers, time limits, sharing and retries. */
export class Transport {
  readonly #options: TransportOptions
  readonly #reads = new Map<
    string,
    { reply: Promise<Reply>; controller: AbortController; readers: number }
  >()

  constructor(options: TransportOptions) {
    this.#options = options
  }

  async headers(): Promise<Record<string, string>> {
    const { headers: written = {} } = this.#options
    const headers =
      typeof written === 'function'
        ? await written()
        : typeof written.value === 'object'
          ? written.value
          : (written as HeaderValues)
    return Object.fromEntries(
      Object.entries(headers).filter((entry): entry is [string, string] => entry[1] !== undefined),
    )
  }

  /** Equal reads in flight share one request, which ends early only when all their callers have given up. Each gets its own copy of the answer. */
  read<Data>(query: string, variables: unknown, options: RequestOptions): Promise<Data> {
    return this.#limited(options, async (signal) => {
      const [headers, body] = [await this.headers(), JSON.stringify({ query, variables })]
      signal.throwIfAborted()
      const key = JSON.stringify(headers) + body
      const controller = new AbortController()
      const shared = this.#reads.get(key) ?? {
        controller,
        readers: 0,
        reply: this.#post(headers, body, controller.signal),
      }
      this.#reads.set(key, shared)
      shared.readers++
      try {
        return this.unwrap<Data>(await unlessAborted(shared.reply, signal))
      } finally {
        if (--shared.readers === 0 && signal.aborted) shared.controller.abort()
        if (shared.readers === 0 && this.#reads.get(key) === shared) this.#reads.delete(key)
      }
    })
  }

  /** @param isRepeatable whether the server will know a second copy for what it is, so that a lost answer can be asked for again */
  write<Data>(
    query: string,
    variables: unknown,
    options: RequestOptions,
    isRepeatable: boolean,
  ): Promise<Data> {
    return this.#limited(options, async (signal) => {
      const body = JSON.stringify({ query, variables })
      const send = async (): Promise<Reply> => this.#post(await this.headers(), body, signal)
      try {
        for (const delay of isRepeatable ? RETRY_DELAYS_MS : []) {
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

  /** Calls one of the server's routes that are not GraphQL. */
  route<Data>(
    path: string,
    init: RequestInit,
    options: RequestOptions,
    read = async (response: Response) => parseObject<Data>(await response.text()) as Data,
  ): Promise<Data> {
    const { endpoint, routesUrl = endpoint.replace(/\/[^/]*\/?$/, ROUTES_PATH) } = this.#options
    return this.#limited(options, async (signal) => {
      const response = await this.#fetch(`${routesUrl}/${path}`, {
        ...init,
        signal,
        headers: { ...(await this.headers()), ...init.headers },
      })
      if (response.ok) return read(response)
      const {
        code = 'INTERNAL',
        message,
        fieldErrors,
      } = parseObject<StonecropError>(await response.text())
      throw new StonecropError(
        code,
        message ?? `The server answered with status ${response.status}.`,
        { fieldErrors },
      )
    })
  }

  async #limited<Value>(
    { signal, timeoutMs = this.#options.timeoutMs ?? DEFAULT_TIMEOUT_MS }: RequestOptions,
    work: (signal: AbortSignal) => Promise<Value>,
  ): Promise<Value> {
    const clock = new AbortController()
    const timer =
      timeoutMs === Infinity
        ? undefined
        : setTimeout(
            () =>
              clock.abort(
                new DOMException(
                  `The server did not answer within ${timeoutMs} ms.`,
                  'TimeoutError',
                ),
              ),
            timeoutMs,
          )
    const either = signal ? AbortSignal.any([signal, clock.signal]) : clock.signal
    return unlessAborted(work(either), either).finally(() => clearTimeout(timer))
  }

  /** Asks for an operation's results as server-sent events. */
  async open(body: string, signal: AbortSignal): Promise<Response> {
    return this.#fetch(this.#options.endpoint, {
      method: 'POST',
      headers: {
        'content-type': 'application/json',
        ...(await this.headers()),
        accept: 'text/event-stream',
      },
      body,
      signal,
    })
  }

  /** The URL of a request that needs nothing but the browser's cookies. */
  async plainUrl(parameters: Record<string, string>): Promise<string | undefined> {
    const { endpoint, fetch, auth } = this.#options
    return fetch || auth || Object.keys(await this.headers()).length > 0
      ? undefined
      : `${endpoint}${endpoint.includes('?') ? '&' : '?'}${new URLSearchParams(parameters)}`
  }

  #fetch(url: string, init: RequestInit): Promise<Response> {
    const { fetch: send = fetch, auth } = this.#options
    return (auth?.wrap(send as FetchFn) ?? send)(url, init)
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

  unwrap<Data>({ status, text }: Reply): Data {
    const { data, errors } = parseObject<{
      data: Data
      errors: { message: string; extensions?: { code?: ErrorCode } }[]
    }>(text)
    const error = errors?.[0]
    if (error)
      throw new StonecropError(error.extensions?.code ?? 'INTERNAL', error.message, {
        cause: errors,
      })
    if (!data)
      throw new StonecropError(
        'INTERNAL',
        `${this.#options.endpoint} answered with status ${status} and no GraphQL data. Check the endpoint.`,
      )
    return data
  }
}
