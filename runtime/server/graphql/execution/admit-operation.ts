/**
 * The part of admission that is about a GraphQL operation. It only ever refuses: the caller's rules
 * are on their session already.
 */
import {
  getOperationAST,
  OperationTypeNode,
  type DocumentNode,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'postgraphile/graphql'
import { readableTable } from '../../access/readable.ts'
import type { Session } from '../../access/session.ts'
import { countRequestedRows } from '../../access/statement.ts'
import { crossOriginWriteError, refusal } from '../../access/user.ts'
import type { Limits } from '../../limits.ts'
import { isOwnField } from '../schema/plans.ts'
import { collectFields, type CollectedFields } from './collect-fields.ts'
import { checkOperationSize } from './operation-limits.ts'

export interface OperationArguments {
  schema: GraphQLSchema
  document: DocumentNode
  operationName?: string | null
  variableValues?: Readonly<Record<string, unknown>> | null
}

export interface Operation extends CollectedFields {
  kind: OperationTypeNode
}

/**
 * The analyses that hold whatever the variables are, and whoever asks. They are kept by schema,
 * since an operation at a gateway is analysed for two.
 */
const analysed = new WeakMap<GraphQLSchema, WeakMap<OperationDefinitionNode, Operation>>()

/**
 * Throws `LIMIT` for an operation that is too large. Returns undefined if the request names none of
 * its document's operations, which GraphQL then reports itself.
 */
export function analyseOperation(
  { schema, document, operationName, variableValues }: OperationArguments,
  limits: Limits,
): Operation | undefined {
  const definition = getOperationAST(document, operationName)
  if (!definition) return undefined
  const cache = analysed.get(schema) ?? new WeakMap<OperationDefinitionNode, Operation>()
  const known = cache.get(definition)
  if (known) return known

  checkOperationSize(document, definition, limits)
  const operation = {
    ...collectFields(schema, document, definition, variableValues, limits),
    kind: definition.operation,
  }
  if (!operation.dependsOnVariables) {
    cache.set(definition, operation)
    analysed.set(schema, cache)
  }
  return operation
}

/** Throws if the operation is not for this caller. */
export function admitOperation(
  session: Session,
  { rootFields, rows, isIntrospection }: Operation,
): void {
  // The schema is the same for all, so it names what this caller may not read.
  if (isIntrospection && !session.access.isUnrestricted)
    throw refusal(session.user, 'read the GraphQL schema')
  for (const { kind, definition } of rootFields) {
    // Our own mutations get no transaction from a foreign origin, and say so in their result.
    const isOthersMutation = kind === OperationTypeNode.MUTATION && !isOwnField(definition)
    if (isOthersMutation && session.isForeign) throw crossOriginWriteError()
    const { stonecropDoctype } = definition.extensions
    if (typeof stonecropDoctype === 'string') readableTable(session, stonecropDoctype)
  }
  countRequestedRows(session, rows)
}
