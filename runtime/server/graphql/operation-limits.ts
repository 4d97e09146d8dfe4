import {
  getNamedType, getOperationAST, isInterfaceType, isObjectType, Kind, parse, valueFromASTUntyped, visit,
  type DocumentNode, type FieldNode, type FragmentDefinitionNode, type GraphQLNamedType, type GraphQLSchema, type OperationDefinitionNode, type SelectionSetNode,
} from 'postgraphile/graphql'
import { enforceLimit, type Limits } from '../limits.ts'

/** What an operation would cost, known before it runs. */
export interface Measure {
  depth: number
  aliases: number
  /** The most rows that its typed connections could return. */
  rows: number
  /** The fields at its top level, by the keys of their results. */
  fields: Map<string, FieldNode>
  isIntrospection: boolean
}

type Variables = Readonly<Record<string, unknown>>

/** The fewest that a field takes. */
export const CHARACTERS_PER_FIELD = 2

/** Validation takes time that grows with the square of the fields, so they are counted before it. */
export function checkDocumentSize(query: string, limits: Limits): void {
  if (query.length < limits.graphqlFields * CHARACTERS_PER_FIELD) return
  let document: DocumentNode
  try {
    document = parse(query, { noLocation: true, maxTokens: limits.graphqlFields * 100 })
  }
  catch (error) {
    const isTooLarge = error instanceof RangeError || /more tha[nt] \d+ tokens/.test(String(error))
    return enforceLimit(limits, 'graphqlFields', isTooLarge ? Math.ceil(query.length / CHARACTERS_PER_FIELD) : 0, 'The size of this document, whose values belong in variables,')
  }
  let fields = 0
  visit(document, { SelectionSet: ({ selections }) => void (fields += selections.length) })
  enforceLimit(limits, 'graphqlFields', fields, 'The number of fields in this document')
}

class Measurer {
  readonly #schema: GraphQLSchema
  readonly #limits: Limits
  readonly #variables: Variables
  readonly #fragments: Map<string, FragmentDefinitionNode>
  /** Fragments that spread each other twice over would otherwise take exponential time. */
  readonly #measured = new Map<SelectionSetNode, Measure>()

  constructor(schema: GraphQLSchema, document: DocumentNode, variables: Variables, limits: Limits) {
    this.#schema = schema
    this.#limits = limits
    this.#variables = variables
    this.#fragments = new Map(document.definitions.flatMap(definition => definition.kind === Kind.FRAGMENT_DEFINITION ? [[definition.name.value, definition]] : []))
  }

  measure(selectionSet: SelectionSetNode | undefined, type: GraphQLNamedType | undefined | null): Measure {
    const known = selectionSet && this.#measured.get(selectionSet)
    if (known) return known
    const total: Measure = { depth: 0, aliases: 0, rows: 0, fields: new Map(), isIntrospection: false }
    if (selectionSet) this.#measured.set(selectionSet, total)
    for (const selection of selectionSet?.selections ?? []) {
      const fragment = selection.kind === Kind.FRAGMENT_SPREAD ? this.#fragments.get(selection.name.value) : selection
      if (!fragment) continue
      const part = fragment.kind === Kind.FIELD
        ? this.#measureField(fragment, type)
        : this.measure(fragment.selectionSet, fragment.typeCondition ? this.#schema.getType(fragment.typeCondition.name.value) : type)
      total.depth = Math.max(total.depth, part.depth)
      total.aliases += part.aliases
      total.rows += part.rows
      total.isIntrospection ||= part.isIntrospection
      for (const [key, node] of part.fields) total.fields.set(key, node)
    }
    return total
  }

  #measureField(node: FieldNode, parent: GraphQLNamedType | undefined | null): Measure {
    const name = node.name.value
    const field = isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[name] : undefined
    // Introspection is deep by nature, and GraphQL's own validation bounds it.
    const inner = this.measure(field && node.selectionSet, field && getNamedType(field.type))
    const size = field?.args.some(arg => arg.name === 'first') ? this.#pageSize(node) : undefined
    return {
      depth: inner.depth + 1,
      aliases: inner.aliases + (node.alias ? 1 : 0),
      rows: size === undefined ? inner.rows : size * (1 + inner.rows),
      fields: new Map([[node.alias?.value ?? name, node]]),
      isIntrospection: inner.isIntrospection || name === '__schema' || name === '__type',
    }
  }

  #pageSize(node: FieldNode): number {
    const sizes = (node.arguments ?? []).filter(arg => ['first', 'last'].includes(arg.name.value))
      .map(arg => valueFromASTUntyped(arg.value, this.#variables)).filter(size => typeof size === 'number')
    const size = sizes.length > 0 ? Math.max(0, ...sizes) : this.#limits.defaultPageSize
    enforceLimit(this.#limits, 'maxPageSize', size, `The page size of ${node.name.value}`)
    return size
  }
}

function withDefaults({ variableDefinitions = [] }: OperationDefinitionNode, given: Variables | null | undefined): Variables {
  const defaults = variableDefinitions.flatMap(({ variable, defaultValue }) => defaultValue ? [[variable.name.value, valueFromASTUntyped(defaultValue)]] : [])
  return { ...Object.fromEntries(defaults), ...given }
}

export interface OperationArguments {
  schema: GraphQLSchema
  document: DocumentNode
  operationName?: string | null
  variableValues?: Variables | null
}

/** Throws `LIMIT` for an operation that is too deep or too wide. */
export function measureOperation({ schema, document, operationName, variableValues }: OperationArguments, limits: Limits): Measure | undefined {
  const operation = getOperationAST(document, operationName)
  if (!operation) return undefined
  const measure = new Measurer(schema, document, withDefaults(operation, variableValues), limits).measure(operation.selectionSet, schema.getRootType(operation.operation))
  enforceLimit(limits, 'graphqlDepth', measure.depth, 'The depth of this operation')
  enforceLimit(limits, 'aliases', measure.aliases, 'The number of aliases in this operation')
  return measure
}
