import { useNuxtApp } from '#app'
import type {
  GraphQLExecutionResult,
  OperationName,
  ResultOf,
  VariablesArgument,
} from '../../../schema/operations.ts'
import { useOperation } from './run.ts'

/**
 * Runs a query once, past the cache.
 *
 * @example const { data, error } = await useGraphQLQuery('OpenOrders', { first: 5 })
 */
export function useGraphQLQuery<Name extends OperationName<'query'>>(
  name: Name,
  ...[variables]: VariablesArgument<Name>
): Promise<GraphQLExecutionResult<ResultOf<Name>>> {
  return useNuxtApp().vueApp.runWithContext(() => useOperation<ResultOf<Name>>(name, 'query'))(
    variables,
  )
}
