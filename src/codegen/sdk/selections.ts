import {
  getNamedType,
  isInterfaceType,
  isLeafType,
  isObjectType,
  isRequiredArgument,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
} from 'graphql'
import { UniqueNames } from '../../generate/unique-names.ts'
import { capitalize } from '../documents.ts'
import { rootFieldsOf } from './manifest.ts'

type Field = GraphQLField<unknown, unknown>

const KEYWORDS =
  `arguments await break case catch class const continue debugger default delete do else enum eval export extends false finally for function if implements import in
  instanceof interface let new null package private protected public return static super switch this throw true try typeof var void while with yield`.split(
    /\s+/,
  )
const OTHER_EXPORTS =
  'renderGql createRenderer getSdk documentsMap GQLMap Types QueriesMap MutationsMap SubscriptionsMap FragmentsMap OperationsMap'.split(
    ' ',
  )

/** A field that needs arguments, or gives a page, cannot be selected blindly. */
function plainFieldsOf(type: GraphQLNamedType): Field[] {
  const fields = isObjectType(type) || isInterfaceType(type) ? Object.values(type.getFields()) : []
  return fields.filter(
    ({ args, deprecationReason }) =>
      !deprecationReason && !args.some((arg) => isRequiredArgument(arg) || arg.name === 'first'),
  )
}

/** A map of each type's own values, and for each root field one that goes `depth` objects down. The first hold no objects, so none depends on another. */
export function generateSelections(schema: GraphQLSchema, depth: number): string {
  const names = new UniqueNames(
    [...KEYWORDS, ...OTHER_EXPORTS, ...Object.keys(schema.getTypeMap()).map(capitalize)],
    (name) => name,
  )
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !type.name.startsWith('__') && (isObjectType(type) || isInterfaceType(type)),
  )
  const maps = new Map(types.map((type) => [type, names.claim(`${capitalize(type.name)}Map`)]))
  const leavesOf = (type: GraphQLNamedType): string[] =>
    plainFieldsOf(type)
      .filter((field) => isLeafType(getNamedType(field.type)))
      .map(({ name }) => name)
  const annotate = (type: GraphQLNamedType): string =>
    maps.has(type) ? `GQLMap<Types.${capitalize(type.name)}>` : 'GQLMap'

  function select(type: GraphQLNamedType, levels: number): string {
    const nested =
      levels <= 1
        ? []
        : plainFieldsOf(type)
            .filter((field) => maps.has(getNamedType(field.type)))
            .map((field) => `${field.name}: ${select(getNamedType(field.type), levels - 1)}`)
    return nested.length > 0
      ? `[...${maps.get(type)}, { ${nested.join(', ')} }]`
      : (maps.get(type) ?? (isLeafType(type) ? '[]' : "['__typename']"))
  }

  const roots = rootFieldsOf(schema)
  const signatures = roots.map(
    ({ kind, field }) =>
      `  ${JSON.stringify(`${kind} ${field.name}`)}: ${JSON.stringify(Object.fromEntries(field.args.map(({ name, type }) => [name, String(type)])))},\n`,
  )
  return [
    "import { createRenderer, type GQLMap } from './support.js'\nimport type * as Types from './types.js'\n",
    types
      .map(
        (type) =>
          `export const ${maps.get(type)}: ${annotate(type)} = ${JSON.stringify(leavesOf(type).length > 0 ? leavesOf(type) : ['__typename'])}\n`,
      )
      .join(''),
    roots
      .map(
        ({ kind, field: { name, type } }) =>
          `export const ${names.claim(name, name + capitalize(kind))}: ${annotate(getNamedType(type))} = ${select(getNamedType(type), depth)}\n`,
      )
      .join(''),
    `/** An operation on one root field, with its values as variables. */\nexport const renderGql = /* @__PURE__ */ createRenderer({\n${signatures.join('')}})\n`,
  ].join('\n')
}
