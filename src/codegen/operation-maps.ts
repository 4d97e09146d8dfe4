import { parse } from 'graphql'
import { capitalize, type Definition } from './documents.ts'
import { joinLines, literal } from './source-text.ts'

/** Each kind of definition, with the word that the names of its maps start with. */
const GROUPS = [
  { kind: 'query', plural: 'queries' },
  { kind: 'mutation', plural: 'mutations' },
  { kind: 'subscription', plural: 'subscriptions' },
  { kind: 'fragment', plural: 'fragments' },
] as const

type Group = (typeof GROUPS)[number]

/** This type fits the `TypedDocumentNode` of any client, and needs no import. */
const TYPED_DOCUMENT =
  'export interface TypedDocument<Result, Variables> { readonly kind: any, readonly definitions: readonly any[], __apiType?: (variables: Variables) => Result }\n'

export function resultTypeOf({ name, kind }: Definition): string {
  return capitalize(name) + capitalize(kind)
}

export function variablesTypeOf(definition: Definition): string {
  if (definition.kind === 'fragment') return 'Record<string, never>'
  return `${resultTypeOf(definition)}Variables`
}

function documentNameOf({ name, kind }: Definition): string {
  return capitalize(name) + (kind === 'fragment' ? 'FragmentDoc' : 'Document')
}

const typeMapNameOf = ({ plural }: Group): string => `${capitalize(plural)}Map`
const documentMapNameOf = ({ plural }: Group): string => `${plural}DocumentMap`

/** Generates types that accept anything, for use when the schema is not available. */
export function generateLooseTypes(definitions: readonly Definition[]): string {
  const lines: string[] = []
  for (const definition of definitions) {
    lines.push(`export type ${resultTypeOf(definition)} = any`)
    if (definition.kind !== 'fragment')
      lines.push(`export type ${variablesTypeOf(definition)} = Record<string, unknown>`)
  }
  return joinLines(lines)
}

function declareDocument(definition: Definition): string {
  const type = `TypedDocument<${resultTypeOf(definition)}, ${variablesTypeOf(definition)}>`
  const syntaxTree = parse(definition.text, { noLocation: true })
  return `export const ${documentNameOf(definition)}: ${type} = ${literal(syntaxTree)}`
}

function typeMapEntry(definition: Definition): string {
  const { name, kind } = definition
  const result = resultTypeOf(definition)
  const variables = variablesTypeOf(definition)
  return `  ${name}: { kind: '${kind}', operationType: ${result}, variablesType: ${variables} },`
}

function documentMapEntry(definition: Definition): string {
  const { name, kind } = definition
  return `  ${name}: { kind: '${kind}', document: ${documentNameOf(definition)} },`
}

function declareGroupMaps(group: Group, definitions: readonly Definition[]): string {
  const members = definitions.filter(({ kind }) => kind === group.kind)
  return joinLines([
    `export interface ${typeMapNameOf(group)} {`,
    ...members.map(typeMapEntry),
    '}',
    `export const ${documentMapNameOf(group)} = {`,
    ...members.map(documentMapEntry),
    '} as const',
  ])
}

function declareCombinedMaps(): string {
  const typeMaps = GROUPS.map(typeMapNameOf)
  const [firstMap, ...otherMaps] = GROUPS.map(documentMapNameOf)
  const allDocuments = `Object.assign({ ...${firstMap} }, ${otherMaps.join(', ')})`
  return joinLines([
    `export interface OperationsMap extends ${typeMaps.join(', ')} {}`,
    `export const documentsMap = /* @__PURE__ */ ${allDocuments}`,
  ])
}

/**
 * Generates a document for each operation and fragment, and the maps that find their types and
 * their documents by name.
 */
export function generateOperationMaps(definitions: readonly Definition[]): string {
  const sections = [
    TYPED_DOCUMENT,
    joinLines(definitions.map(declareDocument)),
    ...GROUPS.map((group) => declareGroupMaps(group, definitions)),
    declareCombinedMaps(),
  ]
  return sections.join('\n')
}
