import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import { getArgumentValues, getOperationAST, getVariableValues, locatedError, type ExecutionResult, type FieldNode, type GraphQLSchema } from 'postgraphile/graphql'
import type { JsonObject } from '../../schema/json.ts'
import { didYouMean, show } from '../../schema/wording.ts'
import type { StonecropUser } from '../access/user.ts'
import { log } from '../log.ts'
import { toGraphQLError } from './errors.ts'

export interface OperationContext {
  /** The name of the root field. */
  field: string
  args: JsonObject
  user: StonecropUser
}

type Before = (context: OperationContext) => unknown
type After = (context: OperationContext & { result: unknown }) => unknown

/** A hook refuses by throwing a `StonecropError`. What an `after…` hook returns, unless it is undefined, replaces the result. */
export interface OperationHooks {
  beforeQuery?: Before
  afterQuery?: After
  beforeMutation?: Before
  /** After the commit. */
  afterMutation?: After
}

const hooksByField = new Map<string, OperationHooks[]>()

/**
 * Runs code around a root field of the GraphQL API, or with `*` around every one.
 *
 * @example registerOperationHooks('stonecropSearch', { beforeQuery: ({ user, args }) => audit(user.id, args.text) })
 */
export function registerOperationHooks(field: string, hooks: OperationHooks): void {
  hooksByField.set(field, [...hooksByField.get(field) ?? [], hooks])
}

export const hasOperationHooks = (): boolean => hooksByField.size > 0

/** A guard on a mistyped name would guard nothing. */
export function reportUnknownFields(schema: GraphQLSchema): void {
  const fields = [schema.getQueryType(), schema.getMutationType()].flatMap(type => Object.keys(type?.getFields() ?? {}))
  for (const name of hooksByField.keys()) {
    if (name !== '*' && !fields.includes(name)) log.warn(`Operation hooks are registered for ${show(name)}, which is no root field.${didYouMean(name, fields)}`)
  }
}

/** @param roots the operation's root fields, by the keys of their results */
export async function withOperationHooks(execute: () => unknown, request: GrafastExecutionArgs, roots: ReadonlyMap<string, FieldNode>, user: StonecropUser): Promise<unknown> {
  const { schema, document, operationName, variableValues } = request
  const operation = getOperationAST(document, operationName)!
  const { coerced } = getVariableValues(schema, operation.variableDefinitions ?? [], variableValues ?? {})
  if (!coerced || operation.operation === 'subscription') return execute()
  const kind = operation.operation === 'query' ? 'Query' : 'Mutation'
  const calls = [...roots].flatMap(([key, node]) => {
    const field = schema.getRootType(operation.operation)!.getFields()[node.name.value]
    const hooks = field ? ['*', field.name].flatMap(name => hooksByField.get(name) ?? []) : []
    return hooks.map(each => ({ key, node, hooks: each, context: { field: field!.name, args: getArgumentValues(field!, node, coerced), user } }))
  })

  for (const { key, node, hooks, context } of calls) {
    try {
      await hooks[`before${kind}`]?.(context)
    }
    catch (error) {
      return { errors: [locatedError(toGraphQLError(error), node, [key])] }
    }
  }
  const answer = await execute() as ExecutionResult<JsonObject>
  for (const { key, node, hooks, context } of calls) {
    if (answer.data?.[key] === undefined || answer.errors?.some(error => error.path?.[0] === key && answer.data![key] === null)) continue
    try {
      const result = await hooks[`after${kind}`]?.({ ...context, result: answer.data[key] })
      if (result !== undefined) answer.data[key] = result
    }
    catch (error) {
      answer.data[key] = null
      answer.errors = [...answer.errors ?? [], locatedError(toGraphQLError(error), node, [key])]
    }
  }
  return answer
}
