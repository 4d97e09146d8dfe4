import { isRequiredArgument, type GraphQLField, type GraphQLSchema } from 'graphql'
import type { OperationKind } from '../../../runtime/schema/operations.ts'

export function rootFieldsOf(
  schema: GraphQLSchema,
): { kind: OperationKind; field: GraphQLField<unknown, unknown> }[] {
  return (['query', 'mutation', 'subscription'] as const).flatMap((kind) =>
    Object.values(schema.getRootType(kind as never)?.getFields() ?? {}).map((field) => ({
      kind,
      field,
    })),
  )
}

/** @param previous the manifest that is there. It keeps its date unless something has changed, so that a run makes no diff. */
export function generateManifest(schema: GraphQLSchema, previous = ''): string {
  const operations = rootFieldsOf(schema).map(
    ({ kind, field: { name, description, args, type } }) => ({
      name,
      kind,
      description: description ?? undefined,
      returns: String(type),
      parameters: args.map((arg) => ({
        name: arg.name,
        type: String(arg.type),
        required: isRequiredArgument(arg),
        description: arg.description ?? undefined,
      })),
    }),
  )
  const dated = (generatedAt: string | undefined): string =>
    `${JSON.stringify({ version: 1, generatedAt, operations }, null, 2)}\n`
  return dated(/"generatedAt": "(.*)"/.exec(previous)?.[1]) === previous
    ? previous
    : dated(new Date().toISOString())
}
