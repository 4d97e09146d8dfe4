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

/** A field takes one letter and one space at least. */
export const MIN_CHARACTERS_PER_FIELD = 2
/** Arguments and their values are tokens too, so a field is allowed many. */
const MAX_TOKENS_PER_FIELD = 100

/**
 * The parser runs out of stack on a very deep document, and its message for too many tokens has a
 * typo in some versions.
 */
function isParserOverflow(error: unknown): boolean {
  return error instanceof RangeError || /more tha[nt] \d+ tokens/.test(String(error))
}

function countSelections(document: DocumentNode): number {
  let count = 0
  visit(document, {
    SelectionSet({ selections }) {
      count += selections.length
    },
  })
  return count
}

/**
 * Validation takes time that grows with the square of the fields, so they are counted before it.
 */
export function checkDocumentSize(query: string, limits: Limits): void {
  if (query.length < limits.graphqlFields * MIN_CHARACTERS_PER_FIELD) return
  let document: DocumentNode
  try {
    const maxTokens = limits.graphqlFields * MAX_TOKENS_PER_FIELD
    document = parse(query, { noLocation: true, maxTokens })
  } catch (error) {
    // GraphQL reports a plain syntax error itself, later.
    if (!isParserOverflow(error)) return
    const size = Math.ceil(query.length / MIN_CHARACTERS_PER_FIELD)
    const subject = 'The size of this document, whose values belong in variables,'
    enforceLimit(limits, 'graphqlFields', size, subject)
    return
  }
  const fieldCount = countSelections(document)
  enforceLimit(limits, 'graphqlFields', fieldCount, 'The number of fields in this document')
}

interface Size {
  depth: number
  aliases: number
}

/**
 * Throws `LIMIT` for an operation that is too deep, or has too many aliases. It counts all that is
 * written, whether or not that will run.
 */
export function checkOperationSize(
  document: DocumentNode,
  operation: OperationDefinitionNode,
  limits: Limits,
): void {
  const fragments = fragmentsOf(document)
  /** Fragments that spread each other twice over would otherwise take exponential time. */
  const measured = new Map<SelectionSetNode, Size>()

  function measureSelection(selection: SelectionNode): Size {
    if (selection.kind === Kind.FRAGMENT_SPREAD)
      return measure(fragments.get(selection.name.value)?.selectionSet)
    if (selection.kind === Kind.INLINE_FRAGMENT) return measure(selection.selectionSet)
    // Introspection is deep by nature, and GraphQL's own validation bounds it.
    const inner = measure(
      INTROSPECTION_FIELDS.includes(selection.name.value) ? undefined : selection.selectionSet,
    )
    return { depth: inner.depth + 1, aliases: inner.aliases + (selection.alias ? 1 : 0) }
  }

  function measure(selectionSet: SelectionSetNode | undefined): Size {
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
