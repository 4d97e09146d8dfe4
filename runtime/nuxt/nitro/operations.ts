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
import { loadServer } from './load-server.ts'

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
  const { data, errors } = await (
    await (await loadServer()).useServer()
  ).grafserv.runInProcess(event, text, variables as Record<string, unknown>)
  return errors?.length
    ? toFailedResult(errors.map((error) => error.toJSON()))
    : { data: data as ResultOf<Name>, error: null }
}
