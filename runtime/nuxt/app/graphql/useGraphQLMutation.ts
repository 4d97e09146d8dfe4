import { useNuxtApp } from '#app'
import { computed, shallowRef, type ComputedRef } from 'vue'
import type {
  GraphQLExecutionResult,
  NormalizedError,
  OperationName,
  ResultOf,
  VariablesArgument,
  VariablesOf,
} from '../../../schema/operations.ts'
import { useOperation } from './run.ts'

export interface MutationHooks<Result, Variables, Context> {
  /** Before the request. What it returns reaches the other hooks, such as a snapshot to go back to. */
  onMutate?: (variables: Variables) => Context | Promise<Context>
  onSuccess?: (data: Result, variables: Variables, context: Context | undefined) => unknown
  onError?: (error: NormalizedError, variables: Variables, context: Context | undefined) => unknown
  onSettled?: (
    result: GraphQLExecutionResult<Result>,
    variables: Variables,
    context: Context | undefined,
  ) => unknown
}

export interface Mutation<Name> {
  mutate: (...variables: VariablesArgument<Name>) => Promise<GraphQLExecutionResult<ResultOf<Name>>>
  pending: ComputedRef<boolean>
}

/** An action that is refused answers with `success: false` and no GraphQL error, but an optimistic edit must be taken back all the same. */
function withRefusal<Data>(result: GraphQLExecutionResult<Data>): GraphQLExecutionResult<Data> {
  const [key, refused] =
    Object.entries(result.data ?? {}).find(
      ([, answer]) =>
        (answer as { success?: unknown } | null)?.success === false &&
        'error' in (answer as object),
    ) ?? []
  if (!refused) return result
  const {
    error,
    code = 'VALIDATION',
    fieldErrors,
  } = refused as { error: unknown; code?: string; fieldErrors?: unknown }
  return {
    data: null,
    error: {
      code,
      message: String(error),
      errors: [{ message: String(error), path: [key!], extensions: { code, fieldErrors } }],
    },
  }
}

/** @example const { mutate, pending } = useGraphQLMutation('Approve', { onSuccess: () => useGraphQLCache().invalidate('OpenOrders') }) */
export function useGraphQLMutation<Name extends OperationName<'mutation'>, Context = unknown>(
  name: Name,
  hooks: MutationHooks<ResultOf<Name>, VariablesOf<Name>, Context> = {},
): Mutation<Name> {
  const run = useNuxtApp().vueApp.runWithContext(() =>
    useOperation<ResultOf<Name>>(name, 'mutation'),
  )
  const running = shallowRef(0)

  async function perform(
    variables: VariablesOf<Name>,
  ): Promise<GraphQLExecutionResult<ResultOf<Name>>> {
    const context = await hooks.onMutate?.(variables)
    const result = withRefusal(await run(variables))
    await (result.error
      ? hooks.onError?.(result.error, variables, context)
      : hooks.onSuccess?.(result.data, variables, context))
    await hooks.onSettled?.(result, variables, context)
    return result
  }
  return {
    pending: computed(() => running.value > 0),
    mutate(...[variables]) {
      running.value++
      return perform((variables ?? {}) as VariablesOf<Name>).finally(() => running.value--)
    },
  }
}
