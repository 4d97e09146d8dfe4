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
import { isObject, type JsonObject } from '../../schema/json.ts'
import { didYouMean, show } from '../../schema/wording.ts'
import type { StonecropUser } from '../access/user.ts'
import { log } from '../log.ts'
import type { RootField } from './collect-fields.ts'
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
  hooksByField.set(field, [...(hooksByField.get(field) ?? []), hooks])
}

export const hasOperationHooks = (): boolean => hooksByField.size > 0

/** A guard on a mistyped name would guard nothing. */
export function reportUnknownFields(schema: GraphQLSchema): void {
  const fields = [schema.getQueryType(), schema.getMutationType()].flatMap((type) =>
    Object.keys(type?.getFields() ?? {}),
  )
  for (const name of hooksByField.keys()) {
    if (name !== '*' && !fields.includes(name))
      log.warn(
        `Operation hooks are registered for ${show(name)}, which is no root field.${didYouMean(name, fields)}`,
      )
  }
}

interface HookCall {
  root: RootField
  before?: Before
  after?: After
  context: OperationContext
}

function findHookCalls(
  { schema, document, operationName, variableValues }: GrafastExecutionArgs,
  roots: readonly RootField[],
  user: StonecropUser,
): HookCall[] {
  const { variableDefinitions = [] } = getOperationAST(document, operationName) ?? {}
  const { coerced } = getVariableValues(schema, variableDefinitions, variableValues ?? {})
  // With variables that are not sound, nothing runs.
  if (!coerced) return []
  return roots.flatMap((root) => {
    const { kind, definition, node } = root
    const hooks = ['*', definition.name].flatMap((name) => hooksByField.get(name) ?? [])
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
  const key = path.at(-1)!
  const hasErrors = answer.errors?.some((error) => error.path?.[0] === path[0])
  for (const holder of objectsAt(answer.data, path.slice(0, -1))) {
    if (holder[key] === undefined || (holder[key] === null && hasErrors)) continue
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

export function withOperationHooks(
  execute: () => unknown,
  request: GrafastExecutionArgs,
  roots: readonly RootField[],
  user: StonecropUser,
): unknown {
  if (!hasOperationHooks()) return execute()
  return Promise.resolve().then(() => runWithHooks(execute, findHookCalls(request, roots, user)))
}
