import {
  Kind,
  parse,
  visit,
  type DocumentNode,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'postgraphile/graphql'
import { enforceLimit, type Limits } from '../../limits.ts'
import { fragmentsOf, INTROSPECTION_FIELDS } from './collect-fields.ts'

/** The fewest that a field takes. */
export const CHARACTERS_PER_FIELD = 2

/** Validation takes time that grows with the square of the fields, so they are counted before it. */
export function checkDocumentSize(query: string, limits: Limits): void {
  if (query.length < limits.graphqlFields * CHARACTERS_PER_FIELD) return
  let document: DocumentNode
  try {
    document = parse(query, { noLocation: true, maxTokens: limits.graphqlFields * 100 })
  } catch (error) {
    const isTooLarge = error instanceof RangeError || /more tha[nt] \d+ tokens/.test(String(error))
    return enforceLimit(
      limits,
      'graphqlFields',
      isTooLarge ? Math.ceil(query.length / CHARACTERS_PER_FIELD) : 0,
      'The size of this document, whose values belong in variables,',
    )
  }
  let fields = 0
  visit(document, { SelectionSet: ({ selections }) => void (fields += selections.length) })
  enforceLimit(limits, 'graphqlFields', fields, 'The number of fields in this document')
}

interface Shape {
  depth: number
  aliases: number
}

/** Throws `LIMIT` for an operation that is too deep, or has too many aliases. It counts all that is written, whether or not that will run. */
export function checkOperationShape(
  document: DocumentNode,
  operation: OperationDefinitionNode,
  limits: Limits,
): void {
  const fragments = fragmentsOf(document)
  /** Fragments that spread each other twice over would otherwise take exponential time. */
  const measured = new Map<SelectionSetNode, Shape>()

  function measureSelection(selection: SelectionNode): Shape {
    if (selection.kind === Kind.FRAGMENT_SPREAD)
      return measure(fragments.get(selection.name.value)?.selectionSet)
    if (selection.kind === Kind.INLINE_FRAGMENT) return measure(selection.selectionSet)
    // Introspection is deep by nature, and GraphQL's own validation bounds it.
    const inner = measure(
      INTROSPECTION_FIELDS.includes(selection.name.value) ? undefined : selection.selectionSet,
    )
    return { depth: inner.depth + 1, aliases: inner.aliases + (selection.alias ? 1 : 0) }
  }

  function measure(selectionSet: SelectionSetNode | undefined): Shape {
    const total = { depth: 0, aliases: 0 }
    if (!selectionSet) return total
    const known = measured.get(selectionSet)
    if (known) return known
    measured.set(selectionSet, total)
    for (const { depth, aliases } of selectionSet.selections.map(measureSelection)) {
      total.depth = Math.max(total.depth, depth)
      total.aliases += aliases
    }
    return total
  }

  const { depth, aliases } = measure(operation.selectionSet)
  enforceLimit(limits, 'graphqlDepth', depth, 'The depth of this operation')
  enforceLimit(limits, 'aliases', aliases, 'The number of aliases in this operation')
}
