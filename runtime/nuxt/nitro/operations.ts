import { texts } from '#stonecrop/operations'
import type { H3Event } from 'h3'
import {
  textOfOperation,
  toFailedResult,
  type GraphQLExecutionResult,
  type OperationName,
  type ResultOf,
  type VariablesArgument,
} from '../../schema/operations.ts'
import { useRunningServer } from './load-server.ts'

/**
 * Runs a query or a mutation of the app's `.gql` files in process, as the user of the request.
 *
 * @example export default defineEventHandler(async event => (await useGraphQLOperation(event, 'OpenOrders')).data)
 */
export async function useGraphQLOperation<Name extends OperationName<'query' | 'mutation'>>(
  event: H3Event,
  name: Name,
  ...[variables]: VariablesArgument<Name>
): Promise<GraphQLExecutionResult<ResultOf<Name>>> {
  const text = textOfOperation(texts, name, ['query', 'mutation'])
  const { grafserv } = await useRunningServer()
  const values = variables as Record<string, unknown>
  const { data, errors } = await grafserv.runInProcess(event, text, values)
  if (errors?.length) return toFailedResult(errors.map((error) => error.toJSON()))
  return { data: data as ResultOf<Name>, error: null }
}
