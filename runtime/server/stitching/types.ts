import type { DocumentNode, ExecutionResult, GraphQLSchema } from 'postgraphile/graphql'
import type { JsonObject } from '../../schema/json.ts'

export interface RemoteRequest {
  document: DocumentNode
  variables?: JsonObject
  operationName?: string
  /** Its `headers` are sent as the request's own. */
  extensions?: { headers?: Record<string, string> }
}

export interface RemoteExecutorHooks<Context = Record<string, unknown>> {
  onRequest?: (request: RemoteRequest, context: Context) => unknown
  onResult?: (result: ExecutionResult, context: Context) => unknown
  /** The remote did not answer, or not with GraphQL. */
  onError?: (error: unknown, context: Context) => unknown
}

/**
 * Types the hooks that run around each request to a remote schema.
 *
 * @example
 * export default defineRemoteExecutorHooks<{ tenant: string }>({
 *   onRequest(request, context) {
 *     request.extensions = { headers: { 'x-tenant': context.tenant } }
 *   },
 * })
 */
export const defineRemoteExecutorHooks = <Context = Record<string, unknown>>(
  hooks: RemoteExecutorHooks<Context>,
): RemoteExecutorHooks<Context> => hooks

interface Guarded {
  /** Who may use its fields, beside an Administrator. `*` is everybody, a Guest too. */
  roles?: readonly string[]
}

export interface LocalSchema extends Guarded {
  schema: GraphQLSchema
}

export interface RemoteSettings extends Guarded {
  url: string
  /** Sent with every request, and with introspection. */
  headers?: Record<string, string>
  /** The headers of the caller that are passed on. By default none is. */
  forwardHeaders?: readonly string[]
}

export interface RemoteSchema extends RemoteSettings {
  sdl: string
  hooks?: readonly RemoteExecutorHooks[]
}
