import type { GraphQLField, GraphQLSchema, OperationTypeNode } from 'graphql'
import type { OperationKind } from '../../../runtime/schema/operations.ts'

export interface RootField {
  kind: OperationKind
  field: GraphQLField<unknown, unknown>
}

const OPERATION_KINDS = ['query', 'mutation', 'subscription'] as const

/** Lists the fields of a schema's query, mutation and subscription types, in that order. */
export function rootFieldsOf(schema: GraphQLSchema): RootField[] {
  return OPERATION_KINDS.flatMap((kind) => {
    const fields = schema.getRootType(kind as OperationTypeNode)?.getFields() ?? {}
    return Object.values(fields).map((field) => ({ kind, field }))
  })
}
