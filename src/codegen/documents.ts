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
  /** With the fragments that it needs. */
  text: string
}

export const capitalize = (name: string): string => name[0]!.toUpperCase() + name.slice(1)
export const documentOf = (nodes: readonly ExecutableDefinitionNode[]): DocumentNode => ({
  kind: Kind.DOCUMENT,
  definitions: nodes,
})

const placeOf = ({ source, locations }: GraphQLError): string =>
  `${source?.name}:${locations?.[0]?.line}:${locations?.[0]?.column}`
const at = (node: ASTNode, message: string): GraphQLError =>
  new GraphQLError(message, { nodes: node })
const kindOf = (node: ExecutableDefinitionNode): Definition['kind'] =>
  node.kind === Kind.FRAGMENT_DEFINITION ? 'fragment' : node.operation

function refuse(errors: readonly GraphQLError[]): void {
  if (errors.length > 0)
    throw new SetupError(
      [...new Set(errors.map((error) => `${placeOf(error)}: ${error.message}`))].join('\n'),
    )
}

/** A file of type definitions, such as a saved schema, gives nothing. */
function parseFile(
  file: string,
  rootDir: string,
  errors: GraphQLError[],
): ExecutableDefinitionNode[] {
  const text = readText(file)
  try {
    return /^[^#\s,]/m.test(text.replace(/^[ \t]+/gm, ''))
      ? parse(new Source(text, relative(rootDir, file))).definitions.filter(
          isExecutableDefinitionNode,
        )
      : []
  } catch (error) {
    if (!(error instanceof GraphQLError)) throw error
    errors.push(error)
    return []
  }
}

/** Reads operations and fragments, and reports at once all that is wrong with them short of a schema. */
export function readDocuments(files: readonly string[], rootDir: string): Definition[] {
  const errors: GraphQLError[] = []
  const named = new Map<string, ExecutableDefinitionNode>()
  for (const node of files.flatMap((file) => parseFile(file, rootDir, errors))) {
    // Generated names start with a capital, and operations and fragments share one map.
    const twin = node.name && named.get(capitalize(node.name.value))
    if (!node.name)
      errors.push(
        at(
          node,
          `This ${kindOf(node)} has no name. Give it one, as in "${kindOf(node)} OpenOrders { … }".`,
        ),
      )
    else if (twin)
      errors.push(
        at(
          node,
          `The name ${show(node.name.value)} is taken by the ${kindOf(twin)} at ${placeOf(at(twin, ''))}. Rename one of them.`,
        ),
      )
    else named.set(capitalize(node.name.value), node)
  }

  const fragments = new Map(
    [...named.values()]
      .filter((node) => kindOf(node) === 'fragment')
      .map((node) => [node.name!.value, node]),
  )
  const withFragments = (node: ExecutableDefinitionNode): ExecutableDefinitionNode[] => {
    const needed = new Set([node])
    for (const holder of needed) {
      visit(holder, {
        FragmentSpread(spread) {
          const name = spread.name.value
          if (fragments.has(name)) needed.add(fragments.get(name)!)
          else
            errors.push(
              at(
                spread,
                `There is no fragment ${show(name)}.${didYouMean(name, fragments.keys())}`,
              ),
            )
        },
      })
    }
    return [...needed]
  }
  const definitions = [...named.values()].map((node) => ({
    node,
    name: node.name!.value,
    kind: kindOf(node),
    text: stripIgnoredCharacters(print(documentOf(withFragments(node)))),
  }))
  refuse(errors)
  return definitions.sort((first, second) => (first.name < second.name ? -1 : 1))
}

export function checkDocuments(definitions: readonly Definition[], schema: GraphQLSchema): void {
  const rootless = definitions
    .filter(({ kind }) => kind !== 'fragment' && !schema.getRootType(kind as never))
    .map(({ node, kind }) => at(node, `The schema has no ${kind}s.`))
  refuse([
    ...rootless,
    ...validate(
      schema,
      documentOf(definitions.map(({ node }) => node)),
      specifiedRules.filter((rule) => rule !== NoUnusedFragmentsRule),
    ),
  ])
}
