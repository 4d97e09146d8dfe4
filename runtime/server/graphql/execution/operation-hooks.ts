import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import {
  getArgumentValues,
  getOperationAST,
  getVariableValues,
  locatedError,
  OperationTypeNode,
  type ExecutionResult,
  type GraphQLSchema,
} from 'postgraphile/graphql'
import { isObject, type JsonObject } from '../../../schema/json.ts'
import { didYouMean, show } from '../../../schema/wording.ts'
import type { Session } from '../../access/session.ts'
import { log } from '../../log.ts'
import type { AfterHook, BeforeHook, OperationContext } from '../../registry/graphql.ts'
import type { Registry } from '../../registry/registry.ts'
import { toGraphQLError } from '../errors.ts'
import { responseKeyOf, type RootField } from './collect-fields.ts'

/** Warns of hooks on a name that is no root field, since a mistyped guard would guard nothing. */
export function reportUnknownFields(schema: GraphQLSchema, registry: Registry): void {
  const fields = [schema.getQueryType(), schema.getMutationType()].flatMap((type) =>
    Object.keys(type?.getFields() ?? {}),
  )
  for (const name of registry.operationHooks.keys()) {
    if (name !== '*' && !fields.includes(name))
      log.warn(
        `Operation hooks are registered for ${show(name)}, which is no root field.${didYouMean(name, fields)}`,
      )
  }
}

interface HookCall {
  root: RootField
  before?: BeforeHook
  after?: AfterHook
  context: OperationContext
}

function findHookCalls(
  { schema, document, operationName, variableValues }: GrafastExecutionArgs,
  roots: readonly RootField[],
  { user, registry }: Session,
): HookCall[] {
  const { variableDefinitions = [] } = getOperationAST(document, operationName) ?? {}
  const { coerced } = getVariableValues(schema, variableDefinitions, variableValues ?? {})
  // With variables that are not valid, nothing runs.
  if (!coerced) return []
  return roots.flatMap((root) => {
    const { kind, definition, node } = root
    const hooks = ['*', definition.name].flatMap((name) => registry.operationHooks.get(name) ?? [])
    const isQuery = kind === OperationTypeNode.QUERY
    return hooks.map((each) => ({
      root,
      before: (isQuery ? each.beforeQuery : each.beforeMutation)?.bind(each),
      after: (isQuery ? each.afterQuery : each.afterMutation)?.bind(each),
      context: { field: definition.name, args: getArgumentValues(definition, node, coerced), user },
    }))
  })
}

/** The objects of an answer that lie at a path, through any lists. */
function objectsAt(value: unknown, path: readonly string[]): JsonObject[] {
  if (Array.isArray(value)) return value.flatMap((item) => objectsAt(item, path))
  if (!isObject(value)) return []
  const [key, ...rest] = path
  return key === undefined ? [value] : objectsAt(value[key], rest)
}

async function runAfterHook(
  { root: { path, node }, after, context }: HookCall,
  answer: ExecutionResult<JsonObject>,
): Promise<void> {
  const key = responseKeyOf(node)
  const hasErrors = answer.errors?.some((error) => error.path?.[0] === path[0])
  for (const holder of objectsAt(answer.data, path.slice(0, -1))) {
    const hasFailed = holder[key] === null && hasErrors
    if (holder[key] === undefined || hasFailed) continue
    try {
      const result = await after?.({ ...context, result: holder[key] })
      if (result !== undefined) holder[key] = result
    } catch (error) {
      holder[key] = null
      answer.errors = [...(answer.errors ?? []), locatedError(toGraphQLError(error), node, path)]
    }
  }
}

async function runWithHooks(execute: () => unknown, calls: readonly HookCall[]): Promise<unknown> {
  for (const { root, before, context } of calls) {
    try {
      await before?.(context)
    } catch (error) {
      return { errors: [locatedError(toGraphQLError(error), root.node, root.path)] }
    }
  }
  const answer = (await execute()) as ExecutionResult<JsonObject>
  for (const call of calls) await runAfterHook(call, answer)
  return answer
}

/** Runs an operation between the hooks of its root fields. With no hooks, it adds no promise. */
export function withOperationHooks(
  execute: () => unknown,
  request: GrafastExecutionArgs,
  roots: readonly RootField[],
  session: Session,
): unknown {
  if (session.registry.operationHooks.size === 0) return execute()
  return Promise.resolve().then(() => runWithHooks(execute, findHookCalls(request, roots, session)))
}
