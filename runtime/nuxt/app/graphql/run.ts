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

export function useGraphQLClient(): StonecropClient {
  const client = requireStonecrop().getClient()
  if (!client || !('subscribe' in client))
    throw new TypeError(
      'Typed operations need a StonecropClient. Give one to useStonecropSetup().registerClient().',
    )
  return client as StonecropClient
}

export const textOf = (name: string, kind: OperationKind): string =>
  textOfOperation(texts, name, [kind])

/** The client's error holds the server's errors as its cause, if there was an answer. */
export function toFailure(error: unknown): GraphQLExecutionResult<never> {
  const { cause } = error as Error
  return Array.isArray(cause)
    ? toFailedResult(cause)
    : { data: null, error: { message: messageOf(error), code: 'NETWORK', errors: [] } }
}

/** Equal queries in flight share one request. */
export function useOperation<Data>(
  name: string,
  kind: 'query' | 'mutation',
): (variables: unknown) => Promise<GraphQLExecutionResult<Data>> {
  const [client, text] = [useGraphQLClient(), textOf(name, kind)]
  return (variables) =>
    client[kind === 'query' ? 'query' : 'mutate']<Data>(text, variables as JsonObject).then(
      (data) => ({ data, error: null }),
      toFailure,
    )
}
