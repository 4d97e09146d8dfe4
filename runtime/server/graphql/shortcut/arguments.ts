import {
  getArgumentValues,
  getVariableValues,
  Kind,
  print,
  type ArgumentNode,
  type FieldNode,
  type GraphQLField,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type VariableDefinitionNode,
} from 'postgraphile/graphql'
import { own, type JsonObject } from '../../../schema/json.ts'

/**
 * Gives a field's arguments from the variables of a request, or undefined if those are not valid.
 */
export type ArgumentReader = (variables: JsonObject) => JsonObject | undefined

/** An argument whose value is one variable, of a simple type and with no default. */
interface Binding {
  argument: string
  variable: string
  isRequired: boolean
  isPlain: (value: unknown) => boolean
}

/** By type, the test for a value that GraphQL would pass on as it is. */
const IS_PLAIN: Readonly<Record<string, Binding['isPlain']>> = {
  String: (value) => typeof value === 'string',
  // The bitwise operator leaves only a 32-bit integer as it was.
  Int: (value) => typeof value === 'number' && value === (value | 0),
  JSON: () => true,
}

function findBinding(
  { name, value }: ArgumentNode,
  definitions: readonly VariableDefinitionNode[],
): Binding | undefined {
  if (value.kind !== Kind.VARIABLE) return undefined
  const variable = value.name.value
  const definition = definitions.find((candidate) => candidate.variable.name.value === variable)
  if (!definition || definition.defaultValue) return undefined
  const typeName = print(definition.type).replace(/!$/, '')
  const isPlain = own(IS_PLAIN, typeName)
  const isRequired = definition.type.kind === Kind.NON_NULL_TYPE
  return isPlain && { argument: name.value, variable, isRequired, isPlain }
}

/**
 * Where each argument is just a variable, the reader takes a fraction of the time that GraphQL's
 * own coercion does.
 */
export function createArgumentReader(
  schema: GraphQLSchema,
  operation: OperationDefinitionNode,
  field: GraphQLField<unknown, unknown>,
  node: FieldNode,
): ArgumentReader {
  const definitions = operation.variableDefinitions ?? []

  function coerce(variables: JsonObject): JsonObject | undefined {
    const { coerced } = getVariableValues(schema, definitions, variables)
    try {
      return coerced && getArgumentValues(field, node, coerced)
    } catch {
      return undefined
    }
  }

  const bindings = node.arguments?.map((argument) => findBinding(argument, definitions))
  if (!bindings?.every((binding) => binding !== undefined)) return coerce
  return (variables) => {
    const values: JsonObject = {}
    for (const { argument, variable, isRequired, isPlain } of bindings) {
      const value = own(variables, variable)
      const isAccepted = value === undefined || value === null ? !isRequired : isPlain(value)
      if (!isAccepted) return coerce(variables)
      values[argument] = value
    }
    return values
  }
}
