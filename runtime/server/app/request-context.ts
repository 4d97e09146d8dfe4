import type { IncomingMessage } from 'node:http'
import type { GrafservBase, RequestDigest } from 'postgraphile/grafserv'
import type { Session } from '../access/session.ts'
import type { CallerRequest } from '../registry/callers.ts'

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace Grafast {
    interface Context {
      /** The caller, and the state of their request. */
      stonecrop: Session
    }
    interface RequestContext {
      /** Passed to the user resolver in place of the plain request. */
      stonecropCaller: CallerRequest
      /** The body as a stream, where Node's request does not have it. */
      stonecropBody: () => AsyncIterable<Uint8Array>
      /** The answer is server-sent events. */
      stonecropIsStream: boolean
      stonecropGrafserv: GrafservBase
    }
  }
}

/** Most requests never have their `Headers` read, and building them is not free. */
class PlainCallerRequest implements CallerRequest {
  readonly node: CallerRequest['node']
  readonly #raw: Readonly<Record<string, string>>
  #headers: Headers | undefined

  constructor(raw: Readonly<Record<string, string>>, node: { req: IncomingMessage } | undefined) {
    this.#raw = raw
    this.node = node
  }

  get headers(): Headers {
    if (!this.#headers) {
      // `Headers` refuses the pseudo-headers of HTTP/2, such as `:path`.
      const entries = Object.entries(this.#raw).filter(([name]) => !name.startsWith(':'))
      this.#headers = new Headers(entries)
    }
    return this.#headers
  }
}

/** The context that Grafserv would give Grafast, for a request that bypasses them. */
export function requestContextOf(digest: RequestDigest): Partial<Grafast.RequestContext> {
  return { ...digest.requestContext, http: digest as never }
}

export function callerRequestOf(
  context: Partial<Grafast.RequestContext> = {},
): CallerRequest | undefined {
  const { stonecropCaller, http, node, ws } = context
  if (stonecropCaller) return stonecropCaller
  return http || ws ? new PlainCallerRequest(http?.headers ?? {}, node) : undefined
}
