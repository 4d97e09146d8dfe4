import type { IncomingMessage } from 'node:http'
import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import type { GrafservBase, RequestDigest } from 'postgraphile/grafserv'
import type { GraphQLSchema } from 'postgraphile/graphql'
import { pgSettingsOf } from './access/pg-settings.ts'
import type { StonecropUser } from './access/user.ts'
import type { Replica } from './database/replica.ts'
import { clientsOf, lenderOf, type PgService } from './database/service.ts'
import type { Caller, CallerRequest, Identity } from './identity/callers.ts'
import type { Backend, Session, WithDatabase } from './session.ts'

/** What stands behind a schema that the plugin built. */
export interface Server {
  backend: Backend
  identity: Identity
  service: PgService
  replica?: Replica
  gateway?: Gateway
}

/** Stands before our schema where others are stitched to it. An operation on our fields alone goes past it. */
export interface Gateway {
  own: GraphQLSchema
  /** Whether a root field is another schema's. Throws if it is, and the user may not use it. */
  admit: (root: string, field: string, user: StonecropUser) => boolean
  run: (args: GrafastExecutionArgs) => unknown
}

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

export const servers = new WeakMap<GraphQLSchema, Server>()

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
    return this.#headers ??= new Headers(Object.entries(this.#raw).filter(([name]) => !name.startsWith(':')))
  }
}

export function callerRequestOf(context: Partial<Grafast.RequestContext> = {}, http: Pick<RequestDigest, 'headers'> | undefined = context.http): CallerRequest | undefined {
  const { stonecropCaller, node, ws } = context
  return stonecropCaller ?? (http || ws ? new PlainCallerRequest(http?.headers ?? {}, node) : undefined)
}

export async function createSession(backend: Backend, { user, isForeign }: Caller): Promise<Session> {
  const { tables, limits, hasBookkeeping, compiled, policy, storage, basePath, withOwnDatabase, feed } = backend
  // Named one by one, since a spread of this size costs a request several microseconds.
  return { tables, limits, hasBookkeeping, compiled, policy, storage, basePath, withOwnDatabase, feed, user, isForeign, rowsAsked: 0, access: await policy.accessOf(user), pgSettings: await pgSettingsOf(user) }
}

/** For work outside Grafast. */
export async function openSession({ backend, service, replica }: Server, caller: Caller, onlyReads = false): Promise<{ session: Session, withDatabase: WithDatabase }> {
  const session = await createSession(backend, caller)
  const withPgClient = replica && onlyReads ? replica.before(clientsOf(service)) : clientsOf(service)
  return { session, withDatabase: lenderOf({ withPgClient, pgSettings: session.pgSettings ?? null }) }
}
