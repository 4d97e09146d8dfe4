/** Which servers, and which documents, may take the shortcut. */
import {
  getNamedType,
  Kind,
  type DocumentNode,
  type FieldNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionNode,
} from 'postgraphile/graphql'
import { own } from '../../../schema/json.ts'
import type { PgService } from '../../database/service.ts'
import { responseKeyOf } from '../execution/collect-fields.ts'
import { isOwnField } from '../schema/plans.ts'
import { RESULT_MEMBERS, RUNNERS, type Runner } from './runners.ts'

type SchemaField = GraphQLField<unknown, unknown>

/** An operation with one root field, and only plain members below it. */
export interface PlainOperation {
  operation: OperationDefinitionNode
  root: FieldNode
  field: SchemaField
  members: readonly FieldNode[]
  run: Runner
}

/** The plugins whose middleware the shortcut stands in for. */
const KNOWN_PLUGINS = ['StonecropPlugin', 'PgContextPlugin']

function rootFieldOf(schema: GraphQLSchema, name: string): SchemaField | undefined {
  return schema.getQueryType()?.getFields()[name] ?? schema.getMutationType()?.getFields()[name]
}

function isPlainField(node: SelectionNode): node is FieldNode {
  return node.kind === Kind.FIELD && !node.directives?.length
}

function findPlainMembers(root: FieldNode): readonly FieldNode[] | undefined {
  const members = root.selectionSet?.selections
  if (!members?.every(isPlainField)) return undefined
  const areAllKnown = members.every(({ name }) => RESULT_MEMBERS.includes(name.value))
  const areDistinct = new Set(members.map(responseKeyOf)).size === members.length
  return areAllKnown && areDistinct ? members : undefined
}

export function findPlainOperation(
  schema: GraphQLSchema,
  document: DocumentNode,
): PlainOperation | undefined {
  const [operation, ...otherDefinitions] = document.definitions
  if (operation?.kind !== Kind.OPERATION_DEFINITION) return undefined
  if (otherDefinitions.length > 0 || operation.directives?.length) return undefined

  const [root, ...otherRoots] = operation.selectionSet.selections
  if (!root || otherRoots.length > 0 || !isPlainField(root)) return undefined

  const run = own(RUNNERS, root.name.value)
  const field = rootFieldOf(schema, root.name.value)
  const members = findPlainMembers(root)
  return run && field && members ? { operation, root, field, members, run } : undefined
}

function hasOwnPlanOrNone(field: SchemaField): boolean {
  if (field.resolve) return false
  return !field.extensions.grafast?.plan || isOwnField(field)
}

/** Whether a root field and its members are as we built them. */
function isUnwrapped(root: SchemaField | undefined): boolean {
  if (!root) return false
  const resultType = getNamedType(root.type) as GraphQLObjectType
  return [root, ...Object.values(resultType.getFields())].every(hasOwnPlanOrNone)
}

/**
 * Whether the app has left alone all that the shortcut passes by: the plans, the middleware, and
 * the options that change an answer.
 */
export function isShortcutSafe(
  schema: GraphQLSchema,
  preset: GraphileConfig.ResolvedPreset,
  service: PgService,
): boolean {
  const hasWrappedPlans = !Object.keys(RUNNERS).every((name) =>
    isUnwrapped(rootFieldOf(schema, name)),
  )
  const hasOtherMiddleware = preset.plugins.some(
    ({ name, grafast, grafserv }) => !KNOWN_PLUGINS.includes(name) && (grafast ?? grafserv),
  )
  const bypassedOptions = [
    preset.grafast?.context,
    preset.grafast?.explain,
    service.pgSettings,
    preset.schema?.jsonScalarAsString,
    preset.grafserv?.dangerouslyAllowAllCORSRequests,
    preset.grafserv?.allowedRequestContentTypes,
  ]
  return !hasWrappedPlans && !hasOtherMiddleware && !bypassedOptions.some(Boolean)
}
