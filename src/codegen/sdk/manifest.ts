import { isRequiredArgument, type GraphQLArgument, type GraphQLSchema } from 'graphql'
import { rootFieldsOf, type RootField } from './root-fields.ts'

function describeParameter(argument: GraphQLArgument): object {
  return {
    name: argument.name,
    type: String(argument.type),
    required: isRequiredArgument(argument),
    description: argument.description ?? undefined,
  }
}

function describeOperation({ kind, field }: RootField): object {
  return {
    name: field.name,
    kind,
    description: field.description ?? undefined,
    returns: String(field.type),
    parameters: field.args.map(describeParameter),
  }
}

function formatManifest(operations: object[], generatedAt: string | undefined): string {
  return `${JSON.stringify({ version: 1, generatedAt, operations }, null, 2)}\n`
}

/**
 * Generates manifest.json, which lists the root fields of a schema.
 *
 * @param previous the text of the existing manifest. Its date is kept unless something else has
 * changed, so that a repeated run leaves no diff.
 */
export function generateManifest(schema: GraphQLSchema, previous = ''): string {
  const operations = rootFieldsOf(schema).map(describeOperation)
  const previousDate = /"generatedAt": "(.*)"/.exec(previous)?.[1]
  const isUnchanged = formatManifest(operations, previousDate) === previous
  return isUnchanged ? previous : formatManifest(operations, new Date().toISOString())
}
