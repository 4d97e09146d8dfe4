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
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLSchema,
} from 'postgraphile/graphql'
import { required } from '../../schema/assert.ts'
import { isObject, parseJson, type JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import { callerRequestOf } from '../app/request-context.ts'
import { maskGraphQLError } from '../graphql/errors.ts'
import { mapResults } from '../graphql/execution/results.ts'
import { maskError } from '../log.ts'
import type { RemoteRequest, RemoteSchema } from './types.ts'

type Results = ExecutionResult | AsyncIterable<ExecutionResult>
type Context = Grafast.Context & JsonObject

/** Runs the part of an operation that one schema answers. */
export type Executor = (request: RemoteRequest & { context: Context }) => Promise<Results>

/** Executors are given only the context, so the operation that it belongs to is kept by that. */
const operationsByContext = new WeakMap<object, GrafastExecutionArgs>()

function operationOf(context: Context): GrafastExecutionArgs {
  return required(operationsByContext.get(context), 'Executors are called only by the gateway')
}

/** Runs an operation with graphql-js, and not with Grafast. */
function runWithResolvers(args: ExecutionArgs): Results | Promise<Results> {
  const kind = getOperationAST(args.document, args.operationName)?.operation
  return kind === 'subscription' ? subscribe(args) : execute(args)
}

/** Runs an operation on the stitched schema, which hands its parts to the executors. */
export function runAtGateway(args: GrafastExecutionArgs): unknown {
  const { schema, document, operationName, variableValues, contextValue } = args
  operationsByContext.set(contextValue as object, args)
  return runWithResolvers({ schema, document, operationName, variableValues, contextValue })
}

/**
 * Errors are masked before the gateway sees them, since it wraps them in a way that would pass for
 * safe.
 */
function withMaskedErrors(result: ExecutionResult): ExecutionResult {
  return { ...result, errors: result.errors?.map(maskGraphQLError) }
}

/**
 * Our own part goes through the middleware once more, so that rules, limits and hooks hold as they
 * do without a gateway.
 */
export function ownExecutor(schema: GraphQLSchema): Executor {
  return async ({ document, variables, operationName, context }) => {
    const result = await executePlans({
      schema,
      document,
      operationName,
      resolvedPreset: operationOf(context).resolvedPreset,
      variableValues: variables,
      contextValue: { ...context },
    })
    return withMaskedErrors(result as ExecutionResult)
  }
}

export function localExecutor(schema: GraphQLSchema): Executor {
  return async ({ document, variables: variableValues, operationName, context: contextValue }) => {
    const args = { schema, document, operationName, variableValues, contextValue }
    const results = await runWithResolvers(args)
    if (!isAsyncIterable(results)) return withMaskedErrors(results as ExecutionResult)
    return mapResults(results as AsyncIterable<ExecutionResult>, withMaskedErrors)
  }
}

/** Only the code is kept of an error's extensions, since the others may hold a stack. */
function toRemoteError({ message, path, extensions }: GraphQLError): GraphQLError {
  return new GraphQLError(message, { path, extensions: { code: extensions?.code } })
}

async function post(
  url: string,
  headers: Headers,
  { document, variables, operationName }: RemoteRequest,
  timeoutMs: number,
): Promise<ExecutionResult> {
  const response = await fetch(url, {
    method: 'POST',
    headers,
    body: JSON.stringify({ query: print(document), variables, operationName }),
    // A redirect could take the headers to another host.
    redirect: 'error',
    signal: AbortSignal.timeout(timeoutMs),
  })
  const answer = await response
    .text()
    .then(parseJson)
    .catch(() => undefined)
  if (!isObject(answer) || !(answer.data ?? answer.errors)) {
    throw new Error(`The answer has status ${response.status}, and is no GraphQL result.`)
  }
  const errors = (answer.errors as GraphQLError[] | undefined)?.map(toRemoteError)
  return { data: answer.data as JsonObject, errors }
}

/**
 * The remote's fixed headers, then those of the caller that it is given, then those from hooks.
 * Later ones win.
 */
function headersFor(remote: RemoteSchema, request: RemoteRequest, context: Context): Headers {
  const caller = callerRequestOf(operationOf(context).requestContext)
  const forwarded = (remote.forwardHeaders ?? []).map(
    (name) => [name, caller?.headers.get(name)] as const,
  )
  const entries = [
    ...Object.entries(remote.headers ?? {}),
    ...forwarded,
    ...Object.entries(request.extensions?.headers ?? {}),
  ]
  const headers = new Headers({ 'content-type': 'application/json', accept: 'application/json' })
  for (const [name, value] of entries) {
    if (value) headers.set(name, value)
  }
  return headers
}

async function runErrorHooks(
  remote: RemoteSchema,
  error: unknown,
  context: Context,
): Promise<void> {
  for (const { onError } of remote.hooks ?? []) {
    try {
      await onError?.(error, context)
    } catch (hookError) {
      maskError(hookError)
    }
  }
}

export function remoteExecutor(name: string, remote: RemoteSchema): Executor {
  const { url, hooks = [] } = remote
  return async ({ context, ...request }) => {
    try {
      for (const { onRequest } of hooks) await onRequest?.(request, context)
      const headers = headersFor(remote, request, context)
      const result = await post(url, headers, request, context.stonecrop.limits.statementMs)
      for (const { onResult } of hooks) await onResult?.(result, context)
      return result
    } catch (error) {
      await runErrorHooks(remote, error, context)
      const message = `The service ${show(name)} did not answer. ${maskError(error)}`
      return { errors: [new GraphQLError(message, { extensions: { code: 'INTERNAL' } })] }
    }
  }
}
