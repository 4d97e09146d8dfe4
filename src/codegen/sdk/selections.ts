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
import { joinLines, literal } from '../source-text.ts'
import { rootFieldsOf, type RootField } from './root-fields.ts'

type Field = GraphQLField<unknown, unknown>
/** The name under which the selection map of each object type and interface is exported. */
type MapNames = ReadonlyMap<GraphQLNamedType, string>

const RESERVED_WORDS = `
  arguments await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new
  null package private protected public return static super switch this throw true try typeof var
  void while with yield`
  .trim()
  .split(/\s+/)

/** The SDK uses these names for other things, so no selection map can have them. */
const SDK_NAMES = [
  'renderGql',
  'createRenderer',
  'getSdk',
  'documentsMap',
  'GQLMap',
  'Types',
  'QueriesMap',
  'MutationsMap',
  'SubscriptionsMap',
  'FragmentsMap',
  'OperationsMap',
]

/** A field cannot be selected blindly if it is deprecated, needs arguments or returns a page. */
function isSelectable({ args, deprecationReason }: Field): boolean {
  return !deprecationReason && !args.some((arg) => isRequiredArgument(arg) || arg.name === 'first')
}

function selectableFieldsOf(type: GraphQLNamedType): Field[] {
  if (!isObjectType(type) && !isInterfaceType(type)) return []
  return Object.values(type.getFields()).filter(isSelectable)
}

function mapTypeOf(type: GraphQLNamedType, mapNames: MapNames): string {
  return mapNames.has(type) ? `GQLMap<Types.${capitalize(type.name)}>` : 'GQLMap'
}

/** A type's map holds only its scalars and enums, so that no such map depends on another. */
function declareTypeMap(type: GraphQLNamedType, mapNames: MapNames): string {
  const leaves = selectableFieldsOf(type).filter((field) => isLeafType(getNamedType(field.type)))
  const selection = leaves.length > 0 ? leaves.map(({ name }) => name) : ['__typename']
  return `export const ${mapNames.get(type)}: ${mapTypeOf(type, mapNames)} = ${literal(selection)}`
}

/** Writes the expression that selects a type, and its objects down to the given depth. */
function selectionOf(type: GraphQLNamedType, depth: number, mapNames: MapNames): string {
  const mapName = mapNames.get(type)
  if (mapName === undefined) return isLeafType(type) ? '[]' : "['__typename']"
  if (depth <= 1) return mapName

  const nested: string[] = []
  for (const field of selectableFieldsOf(type)) {
    const fieldType = getNamedType(field.type)
    if (mapNames.has(fieldType))
      nested.push(`${field.name}: ${selectionOf(fieldType, depth - 1, mapNames)}`)
  }
  return nested.length > 0 ? `[...${mapName}, { ${nested.join(', ')} }]` : mapName
}

/** `renderGql` needs the types of each root field's arguments to declare its variables. */
function declareRenderer(rootFields: readonly RootField[]): string {
  const signatures = rootFields.map(({ kind, field }) => {
    const key = `${kind} ${field.name}`
    const argumentTypes = Object.fromEntries(field.args.map((arg) => [arg.name, String(arg.type)]))
    return `  ${literal(key)}: ${literal(argumentTypes)},`
  })
  return joinLines([
    '/** An operation on one root field, with its values as variables. */',
    'export const renderGql = /* @__PURE__ */ createRenderer({',
    ...signatures,
    '})',
  ])
}

/**
 * Generates selections.ts. It has a selection map for each type, one for each root field that goes
 * `depth` objects deep, and `renderGql`.
 */
export function generateSelections(schema: GraphQLSchema, depth: number): string {
  const allTypes = Object.values(schema.getTypeMap())
  const typeNames = allTypes.map(({ name }) => capitalize(name))
  const exportNames = new UniqueNames([...RESERVED_WORDS, ...SDK_NAMES, ...typeNames])

  const mapNames = new Map<GraphQLNamedType, string>()
  for (const type of allTypes) {
    const hasFields = isObjectType(type) || isInterfaceType(type)
    if (hasFields && !type.name.startsWith('__'))
      mapNames.set(type, exportNames.claim(`${capitalize(type.name)}Map`))
  }
  const typeMaps = [...mapNames.keys()].map((type) => declareTypeMap(type, mapNames))

  const rootFields = rootFieldsOf(schema)
  const rootMaps: string[] = []
  for (const { kind, field } of rootFields) {
    const name = exportNames.claim(field.name, field.name + capitalize(kind))
    const type = getNamedType(field.type)
    const selection = selectionOf(type, depth, mapNames)
    rootMaps.push(`export const ${name}: ${mapTypeOf(type, mapNames)} = ${selection}`)
  }

  const imports = joinLines([
    "import { createRenderer, type GQLMap } from './support.js'",
    "import type * as Types from './types.js'",
  ])
  return [imports, joinLines(typeMaps), joinLines(rootMaps), declareRenderer(rootFields)].join('\n')
}
