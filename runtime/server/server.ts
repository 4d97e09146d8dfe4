import type { IncomingMessage } from 'node:http'
import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import type { GrafservBase, RequestDigest } from 'postgraphile/grafserv'
import type { GraphQLSchema } from 'postgraphile/graphql'
import type { ConnectionSource } from './access/caller-database.ts'
import type { StonecropUser } from './access/user.ts'
import { Replica } from './database/replica.ts'
import { clientsOf, poolOf, type PgService } from './database/service.ts'
import type { CallerRequest, Identity } from './identity/callers.ts'
import { PresetSettings } from './preset-settings.ts'
import type { Backend, Session } from './session.ts'

/** What stands behind a schema that the plugin built. */
export interface Server {
  backend: Backend
  identity: Identity
  service: PgService
  source: ConnectionSource
  /** Present if the app's preset can give requests database settings. */
  presetSettings?: PresetSettings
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

interface ServerParts extends Pick<Server, 'backend' | 'identity' | 'service'> {
  preset: GraphileConfig.ResolvedPreset
  readService?: PgService
}

export function createServer({
  backend,
  identity,
  service,
  preset,
  readService,
}: ServerParts): Server {
  const primary = clientsOf(service)
  const reading = readService
    ? new Replica(poolOf(service), poolOf(readService)).before(primary)
    : primary
  return {
    backend,
    identity,
    service,
    source: { primary, reading },
    presetSettings: PresetSettings.of(preset, preset.pgServices?.[0] ?? service),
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
    return (this.#headers ??= new Headers(
      Object.entries(this.#raw).filter(([name]) => !name.startsWith(':')),
    ))
  }
}

/** As Grafserv gives it to Grafast, for a request that does not go through them. */
export function requestContextOf(digest: RequestDigest): Partial<Grafast.RequestContext> {
  return { ...digest.requestContext, http: digest as never }
}

export function callerRequestOf(
  context: Partial<Grafast.RequestContext> = {},
): CallerRequest | undefined {
  const { stonecropCaller, http, node, ws } = context
  return (
    stonecropCaller ?? (http || ws ? new PlainCallerRequest(http?.headers ?? {}, node) : undefined)
  )
}
