/** Reads and checks the operations and fragments in an app's GraphQL files. */
import { relative } from 'node:path'
import {
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  NoUnusedFragmentsRule,
  parse,
  print,
  Source,
  specifiedRules,
  stripIgnoredCharacters,
  validate,
  visit,
  type ASTNode,
  type DocumentNode,
  type ExecutableDefinitionNode,
  type GraphQLSchema,
  type OperationTypeNode,
} from 'graphql'
import { SetupError } from '../../runtime/schema/errors.ts'
import type { OperationKind } from '../../runtime/schema/operations.ts'
import { didYouMean, show } from '../../runtime/schema/wording.ts'
import { readText } from '../generate/inputs.ts'

/** An operation or a fragment. */
export interface Definition {
  name: string
  kind: OperationKind | 'fragment'
  node: ExecutableDefinitionNode
  /** The definition in compact form, followed by the fragments that it needs. */
  text: string
}

type NamedNode = Omit<Definition, 'text'>

export const capitalize = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1)

export function documentOf(nodes: readonly ExecutableDefinitionNode[]): DocumentNode {
  return { kind: Kind.DOCUMENT, definitions: nodes }
}

function errorAt(node: ASTNode, message: string): GraphQLError {
  return new GraphQLError(message, { nodes: node })
}

function formatLocation({ source, locations }: GraphQLError): string {
  const location = locations?.[0]
  return `${source?.name}:${location?.line}:${location?.column}`
}

function assertNoErrors(errors: readonly GraphQLError[]): void {
  if (errors.length === 0) return
  const lines = new Set(errors.map((error) => `${formatLocation(error)}: ${error.message}`))
  throw new SetupError([...lines].join('\n'))
}

/** GraphQL's parser refuses a file that holds only comments, commas and white space. */
function isBlank(text: string): boolean {
  const unindented = text.replace(/^[ \t]+/gm, '')
  return !/^[^#\s,]/m.test(unindented)
}

/** Returns the operations and fragments of a file. Type definitions in it are ignored. */
function parseFile(
  file: string,
  rootDir: string,
  errors: GraphQLError[],
): ExecutableDefinitionNode[] {
  const text = readText(file)
  if (isBlank(text)) return []
  try {
    const document = parse(new Source(text, relative(rootDir, file)))
    return document.definitions.filter(isExecutableDefinitionNode)
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error
    errors.push(error)
    return []
  }
}

/** Keeps the definitions that have a name of their own, and reports the others. */
function collectNamed(
  nodes: readonly ExecutableDefinitionNode[],
  errors: GraphQLError[],
): NamedNode[] {
  // Generated names start with a capital, and operations and fragments share one map.
  const byGeneratedName = new Map<string, NamedNode>()
  for (const node of nodes) {
    const kind = node.kind === Kind.FRAGMENT_DEFINITION ? 'fragment' : node.operation
    if (!node.name) {
      const message = `This ${kind} has no name. Give it one, as in "${kind} OpenOrders { … }".`
      errors.push(errorAt(node, message))
      continue
    }
    const name = node.name.value
    const earlier = byGeneratedName.get(capitalize(name))
    if (earlier) {
      const location = formatLocation(errorAt(earlier.node, ''))
      const message = `The name ${show(name)} is taken by the ${earlier.kind} at ${location}. Rename one of them.`
      errors.push(errorAt(node, message))
      continue
    }
    byGeneratedName.set(capitalize(name), { node, name, kind })
  }
  return [...byGeneratedName.values()]
}

/** Lists a definition and every fragment that it spreads, directly or through another. */
function withFragments(
  root: ExecutableDefinitionNode,
  fragments: ReadonlyMap<string, ExecutableDefinitionNode>,
  errors: GraphQLError[],
): ExecutableDefinitionNode[] {
  const needed = new Set([root])
  // A loop over a set also reaches what is added while it runs.
  for (const node of needed) {
    visit(node, {
      FragmentSpread(spread) {
        const name = spread.name.value
        const fragment = fragments.get(name)
        if (fragment) {
          needed.add(fragment)
        } else {
          const hint = didYouMean(name, fragments.keys())
          errors.push(errorAt(spread, `There is no fragment ${show(name)}.${hint}`))
        }
      },
    })
  }
  return [...needed]
}

/**
 * Reads the operations and fragments of some files, sorted by name. It throws one error that lists
 * every problem that can be found without a schema.
 */
export function readDocuments(files: readonly string[], rootDir: string): Definition[] {
  const errors: GraphQLError[] = []
  const nodes = files.flatMap((file) => parseFile(file, rootDir, errors))
  const named = collectNamed(nodes, errors)

  const fragments = new Map<string, ExecutableDefinitionNode>()
  for (const { name, kind, node } of named) {
    if (kind === 'fragment') fragments.set(name, node)
  }
  const definitions = named.map((definition) => {
    const document = documentOf(withFragments(definition.node, fragments, errors))
    return { ...definition, text: stripIgnoredCharacters(print(document)) }
  })
  assertNoErrors(errors)
  return definitions.sort((first, second) => (first.name < second.name ? -1 : 1))
}

/** Throws one error that lists everything in the definitions that the schema does not allow. */
export function checkDocuments(definitions: readonly Definition[], schema: GraphQLSchema): void {
  const missingRootErrors = definitions
    .filter(({ kind }) => kind !== 'fragment' && !schema.getRootType(kind as OperationTypeNode))
    .map(({ node, kind }) => errorAt(node, `The schema has no ${kind}s.`))
  const document = documentOf(definitions.map(({ node }) => node))
  const rules = specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule)
  assertNoErrors([...missingRootErrors, ...validate(schema, document, rules)])
}
