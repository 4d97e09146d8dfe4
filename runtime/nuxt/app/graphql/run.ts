import { texts } from '#build/stonecrop/operations.mjs'
import type { StonecropClient } from '../../../client/stonecrop-client.ts'
import { requireStonecrop } from '../../../core/plugin.ts'
import { messageOf } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import {
  textOfOperation,
  toFailedResult,
  type GraphQLExecutionResult,
  type OperationKind,
} from '../../../schema/operations.ts'

/** The app's client, which for typed operations must be a StonecropClient. */
export function useGraphQLClient(): StonecropClient {
  const client = requireStonecrop().getClient()
  if (!client || !('subscribe' in client))
    throw new TypeError(
      'Typed operations need a StonecropClient. Give one to useStonecropSetup().registerClient().',
    )
  return client as StonecropClient
}

/** The GraphQL text of one of the app's operations. */
export const textOf = (name: string, kind: OperationKind): string =>
  textOfOperation(texts, name, [kind])

/** Turns the client's error into a result. If the server answered, its errors are the `cause`. */
export function toFailure(error: unknown): GraphQLExecutionResult<never> {
  const { cause } = error as Error
  if (Array.isArray(cause)) return toFailedResult(cause)
  return { data: null, error: { message: messageOf(error), code: 'NETWORK', errors: [] } }
}

/**
 * Gives a function that runs an operation. It reports a failure in its result, and does not throw.
 * Equal queries in flight share one request.
 */
export function useOperation<Data>(
  name: string,
  kind: 'query' | 'mutation',
): (variables: unknown) => Promise<GraphQLExecutionResult<Data>> {
  const client = useGraphQLClient()
  const text = textOf(name, kind)
  const method = kind === 'query' ? 'query' : 'mutate'
  return (variables) => {
    const request = client[method]<Data>(text, variables as JsonObject)
    return request.then((data) => ({ data, error: null }), toFailure)
  }
}
