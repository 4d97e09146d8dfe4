import {
  getArgumentValues,
  getVariableValues,
  Kind,
  print,
  type FieldNode,
  type GraphQLField,
  type GraphQLSchema,
  type OperationDefinitionNode,
} from 'postgraphile/graphql'
import { own, type JsonObject } from '../../../schema/json.ts'

/** Undefined if the variables are not sound. */
export type ArgumentReader = (variables: JsonObject) => JsonObject | undefined

/** Values that GraphQL would pass on as they are. */
const IS_PLAIN: Readonly<Record<string, (value: unknown) => boolean>> = {
  String: (value) => typeof value === 'string',
  Int: (value) => typeof value === 'number' && value === (value | 0),
  JSON: () => true,
}

/** Gives a field's arguments from the variables of a request. Where each argument is just a variable, that takes a fraction of GraphQL's own time. */
export function createArgumentReader(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  field: GraphQLField<unknown, unknown>,
  node: FieldNode,
): ArgumentReader {
  const definitions = operation.variableDefinitions ?? []
  const coerce: ArgumentReader = (variables) => {
    const { coerced } = getVariableValues(schema, definitions, variables)
    try {
      return coerced && getArgumentValues(field, node, coerced)
    } catch {
      return undefined
    }
  }
  const bindings = (node.arguments ?? []).flatMap(({ name, value }) => {
    const definition = definitions.find(
      ({ variable }) => value.kind === Kind.VARIABLE && variable.name.value === value.name.value,
    )
    const isPlain =
      definition &&
      !definition.defaultValue &&
      own(IS_PLAIN, print(definition.type).replace(/!$/, ''))
    return isPlain
      ? [
          {
            argument: name.value,
            variable: definition.variable.name.value,
            isRequired: definition.type.kind === Kind.NON_NULL_TYPE,
            isPlain,
          },
        ]
      : []
  })
  if (bindings.length !== node.arguments?.length) return coerce
  return (variables) => {
    const values: JsonObject = {}
    for (const { argument, variable, isRequired, isPlain } of bindings) {
      const value = (values[argument] = own(variables, variable))
      if (value === undefined || value === null ? isRequired : !isPlain(value))
        return coerce(variables)
    }
    return values
  }
}
