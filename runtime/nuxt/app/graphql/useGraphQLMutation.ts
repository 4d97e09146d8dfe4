import { useNuxtApp } from '#app'
import { computed, shallowRef, type ComputedRef } from 'vue'
import { isObject } from '../../../schema/json.ts'
import type {
  GraphQLExecutionResult,
  NormalizedError,
  OperationName,
  ResultOf,
  VariablesArgument,
  VariablesOf,
} from '../../../schema/operations.ts'
import { useOperation } from './run.ts'

/** The callbacks of `useGraphQLMutation`. `mutate` waits for each. */
export interface MutationHooks<Result, Variables, Context> {
  /**
   * Runs before the request. What it returns, such as a snapshot to go back to, is passed to the
   * other hooks as their `context`.
   */
  onMutate?: (variables: Variables) => Context | Promise<Context>
  onSuccess?: (data: Result, variables: Variables, context: Context | undefined) => unknown
  /** Runs after an error, and after an action that the server has refused. */
  onError?: (error: NormalizedError, variables: Variables, context: Context | undefined) => unknown
  /** Runs last, after either `onSuccess` or `onError`. */
  onSettled?: (
    result: GraphQLExecutionResult<Result>,
    variables: Variables,
    context: Context | undefined,
  ) => unknown
}

/** What `useGraphQLMutation` returns. */
export interface Mutation<Name> {
  /** Runs the mutation. A failure of the request is in the result, and is not thrown. */
  mutate: (...variables: VariablesArgument<Name>) => Promise<GraphQLExecutionResult<ResultOf<Name>>>
  /** Whether any call of `mutate` is still running. */
  pending: ComputedRef<boolean>
}

interface RefusedAction {
  error: unknown
  code?: string
  fieldErrors?: unknown
}

function isRefusedAction(answer: unknown): answer is RefusedAction {
  return isObject(answer) && answer.success === false && 'error' in answer
}

/**
 * Turns a refused action into an error. Such an action answers with `success: false` and no GraphQL
 * error, but an optimistic edit must be rolled back all the same.
 */
function refusalToError<Data>(result: GraphQLExecutionResult<Data>): GraphQLExecutionResult<Data> {
  for (const [rootField, answer] of Object.entries(result.data ?? {})) {
    if (!isRefusedAction(answer)) continue
    const { code = 'VALIDATION', fieldErrors } = answer
    const message = String(answer.error)
    const errors = [{ message, path: [rootField], extensions: { code, fieldErrors } }]
    return { data: null, error: { code, message, errors } }
  }
  return result
}

/**
 * Gives a function that runs a mutation, with hooks for optimistic edits.
 *
 * @example
 * const cache = useGraphQLCache()
 * const { mutate, pending } = useGraphQLMutation('Approve', {
 *   onSuccess: () => cache.invalidate('OpenOrders'),
 * })
 * const { error } = await mutate({ id })
 */
export function useGraphQLMutation<Name extends OperationName<'mutation'>, Context = unknown>(
  name: Name,
  hooks: MutationHooks<ResultOf<Name>, VariablesOf<Name>, Context> = {},
): Mutation<Name> {
  const run = useNuxtApp().vueApp.runWithContext(() =>
    useOperation<ResultOf<Name>>(name, 'mutation'),
  )
  const runningCount = shallowRef(0)

  async function perform(
    variables: VariablesOf<Name>,
  ): Promise<GraphQLExecutionResult<ResultOf<Name>>> {
    const context = await hooks.onMutate?.(variables)
    const result = refusalToError(await run(variables))
    if (result.error) await hooks.onError?.(result.error, variables, context)
    else await hooks.onSuccess?.(result.data, variables, context)
    await hooks.onSettled?.(result, variables, context)
    return result
  }

  return {
    pending: computed(() => runningCount.value > 0),
    async mutate(...[variables]) {
      runningCount.value++
      try {
        return await perform((variables ?? {}) as VariablesOf<Name>)
      } finally {
        runningCount.value--
      }
    },
  }
}
