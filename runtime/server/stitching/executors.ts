import {
  execute as executePlans,
  isAsyncIterable,
  type GrafastExecutionArgs,
} from 'postgraphile/grafast'
import {
  execute,
  getOperationAST,
  GraphQLError,
  print,
  subscribe,
  type ExecutionResult,
  type GraphQLSchema,
} from 'postgraphile/graphql'
import { isObject, parseJson, type JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import { callerRequestOf } from '../app/request-context.ts'
import { maskGraphQLError } from '../graphql/errors.ts'
import { mapResults } from '../graphql/execution/results.ts'
import { maskError } from '../log.ts'
import type { RemoteRequest, RemoteSchema } from './types.ts'

/** Runs the part of an operation that one schema answers. */
export type Executor = (
  request: RemoteRequest & { context?: object },
) => Promise<ExecutionResult | AsyncIterable<ExecutionResult>>

/** The operation that each context belongs to. */
export const operations = new WeakMap<object, GrafastExecutionArgs>()

/** Here, since the gateway wraps an error in a way that would pass for a safe one. */
const masked = (result: ExecutionResult): ExecutionResult => ({
  ...result,
  errors: result.errors?.map(maskGraphQLError),
})

/** Through the middleware once more, so that rules, limits and hooks hold as they do without a gateway. */
export const ownExecutor =
  (schema: GraphQLSchema): Executor =>
  async ({ document, variables, operationName, context }) => {
    const { resolvedPreset } = operations.get(context!)!
    return masked(
      (await executePlans({
        schema,
        document,
        operationName,
        resolvedPreset,
        variableValues: variables,
        contextValue: { ...context } as Grafast.Context,
      })) as ExecutionResult,
    )
  }

export const localExecutor =
  (schema: GraphQLSchema): Executor =>
  async ({ document, variables, operationName, context }) => {
    const run =
      getOperationAST(document, operationName)?.operation === 'subscription' ? subscribe : execute
    const results = await run({
      schema,
      document,
      operationName,
      variableValues: variables,
      contextValue: context,
    })
    return isAsyncIterable(results)
      ? mapResults(results as AsyncIterable<ExecutionResult>, masked)
      : masked(results as ExecutionResult)
  }

async function post(
  url: string,
  headers: Headers,
  { document, variables, operationName }: RemoteRequest,
  timeoutMs: number,
): Promise<ExecutionResult> {
  // A redirect could take the headers to another host.
  const response = await fetch(url, {
    method: 'POST',
    headers,
    body: JSON.stringify({ query: print(document), variables, operationName }),
    redirect: 'error',
    signal: AbortSignal.timeout(timeoutMs),
  })
  const answer = await response
    .text()
    .then(parseJson)
    .catch(() => undefined)
  if (!isObject(answer) || !(answer.data ?? answer.errors))
    throw new Error(`The answer has status ${response.status}, and is no GraphQL result.`)
  // Its other extensions may hold a stack.
  const errors = (answer.errors as GraphQLError[] | undefined)?.map(
    ({ message, path, extensions }) =>
      new GraphQLError(message, { path, extensions: { code: extensions?.code } }),
  )
  return { data: answer.data as JsonObject, errors }
}

export const remoteExecutor =
  (
    name: string,
    { url, headers: fixed, forwardHeaders = [], hooks = [] }: RemoteSchema,
  ): Executor =>
  async ({ context: given, ...request }) => {
    const context = given as Grafast.Context & JsonObject
    const caller = callerRequestOf(operations.get(context)!.requestContext)
    try {
      for (const { onRequest } of hooks) await onRequest?.(request, context)
      const headers = new Headers({
        'content-type': 'application/json',
        accept: 'application/json',
      })
      const forwarded = Object.fromEntries(
        forwardHeaders.map((header) => [header, caller?.headers.get(header)]),
      )
      for (const [header, value] of [fixed, forwarded, request.extensions?.headers].flatMap(
        (some) => Object.entries(some ?? {}),
      ))
        if (value) headers.set(header, value)
      const result = await post(url, headers, request, context.stonecrop.limits.statementMs)
      for (const { onResult } of hooks) await onResult?.(result, context)
      return result
    } catch (error) {
      for (const { onError } of hooks)
        await Promise.resolve()
          .then(() => onError?.(error, context))
          .catch(maskError)
      return {
        errors: [
          new GraphQLError(`The service ${show(name)} did not answer. ${maskError(error)}`, {
            extensions: { code: 'INTERNAL' },
          }),
        ],
      }
    }
  }
