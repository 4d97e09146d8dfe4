import { useNuxtApp } from '#app'
import type {
  GraphQLExecutionResult,
  OperationName,
  ResultOf,
  VariablesArgument,
} from '../../../schema/operations.ts'
import { useOperation } from './run.ts'

/**
 * Runs a query once, without the cache. A failure is in the result, and is not thrown.
 *
 * @example const { data, error } = await useGraphQLQuery('OpenOrders', { first: 5 })
 */
export function useGraphQLQuery<Name extends OperationName<'query'>>(
  name: Name,
  ...[variables]: VariablesArgument<Name>
): Promise<GraphQLExecutionResult<ResultOf<Name>>> {
  const { vueApp } = useNuxtApp()
  const run = vueApp.runWithContext(() => useOperation<ResultOf<Name>>(name, 'query'))
  return run(variables)
}
