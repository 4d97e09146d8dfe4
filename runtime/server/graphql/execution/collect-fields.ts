/**
 * Finds what an operation will run, by GraphQL's own rules for aliases, repeated keys, fragments,
 * `@skip` and `@include`.
 */
import {
  getNamedType,
  isAbstractType,
  isInterfaceType,
  isObjectType,
  Kind,
  OperationTypeNode,
  valueFromASTUntyped,
  type DocumentNode,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLField,
  type GraphQLNamedType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionNode,
  type SelectionSetNode,
  type ValueNode,
} from 'postgraphile/graphql'
import { enforceLimit, type Limits } from '../../limits.ts'

/**
 * A field of Query, Mutation or Subscription. It need not be at the top, since `node` can return
 * Query.
 */
export interface RootField {
  kind: OperationTypeNode
  /** The response keys that lead to it. */
  path: readonly string[]
  node: FieldNode
  definition: GraphQLField<unknown, unknown>
}

export interface CollectedFields {
  rootFields: RootField[]
  /** The most rows that the typed connections could return. */
  rows: number
  isIntrospection: boolean
  /** If not, the same holds for every request with this operation. */
  dependsOnVariables: boolean
}

type Variables = Readonly<Record<string, unknown>>

/** All that is written for one response key on one type. */
interface FieldGroup {
  key: string
  parent: GraphQLNamedType
  nodes: [FieldNode, ...FieldNode[]]
}

export const INTROSPECTION_FIELDS = ['__schema', '__type']

/**
 * Any other field with fields of its own is taken for a link, which PostgreSQL has to plan a join
 * for.
 */
const CONNECTION_PARTS = ['nodes', 'edges', 'node', 'pageInfo']

/** The name under which a field stands in the result. */
export const responseKeyOf = ({ alias, name }: FieldNode): string => (alias ?? name).value

export function fragmentsOf({ definitions }: DocumentNode): Map<string, FragmentDefinitionNode> {
  const fragments = definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION)
  return new Map(fragments.map((fragment) => [fragment.name.value, fragment]))
}

function withDefaults(
  { variableDefinitions = [] }: OperationDefinitionNode,
  given: Variables | null | undefined,
): Variables {
  const variables: Record<string, unknown> = Object.create(null)
  for (const { variable, defaultValue } of variableDefinitions) {
    const name = variable.name.value
    const isGiven = given && Object.hasOwn(given, name)
    variables[name] = isGiven ? given[name] : defaultValue && valueFromASTUntyped(defaultValue)
  }
  return variables
}

class FieldCollector {
  readonly result: CollectedFields = {
    rootFields: [],
    rows: 0,
    isIntrospection: false,
    dependsOnVariables: false,
  }
  readonly #schema: GraphQLSchema
  readonly #limits: Limits
  readonly #variables: Variables
  readonly #fragments: Map<string, FragmentDefinitionNode>
  #fieldCount = 0
  #linkCount = 0

  constructor(schema: GraphQLSchema, document: DocumentNode, variables: Variables, limits: Limits) {
    this.#schema = schema
    this.#limits = limits
    this.#variables = variables
    this.#fragments = fragmentsOf(document)
  }

  /** Returns the most rows that the selections could return for one value of `type`. */
  visit(
    selectionSets: readonly SelectionSetNode[],
    type: GraphQLNamedType,
    path: readonly string[],
  ): number {
    const groups = new Map<string, FieldGroup>()
    const spread = new Set<string>()
    for (const selectionSet of selectionSets) this.#group(selectionSet, type, groups, spread)

    // A few fragments that spread each other can stand for more fields than Grafast could ever
    // plan.
    this.#fieldCount += groups.size
    enforceLimit(
      this.#limits,
      'graphqlFields',
      this.#fieldCount,
      'The number of fields in this operation, with its fragments written out,',
    )

    let rows = 0
    for (const group of groups.values()) rows += this.#visitField(group, path)
    return rows
  }

  #group(
    selectionSet: SelectionSetNode,
    type: GraphQLNamedType,
    groups: Map<string, FieldGroup>,
    spread: Set<string>,
  ): void {
    for (const selection of selectionSet.selections) {
      if (!this.#isIncluded(selection)) continue
      if (selection.kind === Kind.FIELD) {
        const key = responseKeyOf(selection)
        const identity = `${key} ${type.name}.${selection.name.value}`
        const group = groups.get(identity)
        if (group) group.nodes.push(selection)
        else groups.set(identity, { key, parent: type, nodes: [selection] })
        continue
      }
      if (selection.kind === Kind.FRAGMENT_SPREAD) {
        const identity = `${selection.name.value} ${type.name}`
        if (spread.has(identity)) continue
        spread.add(identity)
      }
      const fragment =
        selection.kind === Kind.INLINE_FRAGMENT
          ? selection
          : this.#fragments.get(selection.name.value)
      const narrowed = fragment && this.#narrow(type, fragment.typeCondition?.name.value)
      if (narrowed) this.#group(fragment.selectionSet, narrowed, groups, spread)
    }
  }

  /**
   * The type that a value has inside a fragment, or undefined if the fragment cannot apply. While
   * the type is abstract, every fragment may.
   */
  #narrow(type: GraphQLNamedType, conditionName: string | undefined): GraphQLNamedType | undefined {
    if (conditionName === undefined || conditionName === type.name) return type
    const condition = this.#schema.getType(conditionName)
    if (!isObjectType(type)) return condition
    return isAbstractType(condition) && this.#schema.isSubType(condition, type) ? type : undefined
  }

  /**
   * A value that is no boolean fails the whole request later. Until then the field counts as
   * included.
   */
  #isIncluded({ directives = [] }: SelectionNode): boolean {
    return !directives.some(({ name, arguments: [condition] = [] }) => {
      if (name.value === 'skip') return this.#valueOf(condition?.value) === true
      return name.value === 'include' && this.#valueOf(condition?.value) === false
    })
  }

  #valueOf(node: ValueNode | undefined): unknown {
    if (node?.kind === Kind.VARIABLE) this.result.dependsOnVariables = true
    return node && valueFromASTUntyped(node, this.#variables)
  }

  #visitField({ key, parent, nodes }: FieldGroup, parentPath: readonly string[]): number {
    const [node] = nodes
    const name = node.name.value
    if (INTROSPECTION_FIELDS.includes(name)) this.result.isIntrospection = true
    const definition =
      isObjectType(parent) || isInterfaceType(parent) ? parent.getFields()[name] : undefined
    if (!definition) return 0

    const path = [...parentPath, key]
    const kind = Object.values(OperationTypeNode).find(
      (candidate) => this.#schema.getRootType(candidate) === parent,
    )
    if (kind) this.result.rootFields.push({ kind, path, node, definition })

    const selectionSets = nodes.flatMap(({ selectionSet }) => selectionSet ?? [])
    if (!kind && selectionSets.length > 0 && !CONNECTION_PARTS.includes(name)) {
      this.#linkCount++
      enforceLimit(this.#limits, 'terms', this.#linkCount, 'The number of links in this operation')
    }
    const innerRows =
      selectionSets.length > 0 ? this.visit(selectionSets, getNamedType(definition.type), path) : 0
    const isConnection = definition.args.some((argument) => argument.name === 'first')
    return isConnection ? this.#pageSize(node) * (1 + innerRows) : innerRows
  }

  #pageSize(node: FieldNode): number {
    const sizes = (node.arguments ?? [])
      .filter(({ name }) => name.value === 'first' || name.value === 'last')
      .map(({ value }) => this.#valueOf(value))
      .filter((size) => typeof size === 'number')
    const size = sizes.length > 0 ? Math.max(0, ...sizes) : this.#limits.defaultPageSize
    enforceLimit(this.#limits, 'maxPageSize', size, `The page size of ${node.name.value}`)
    return size
  }
}

/** Throws `LIMIT` for a page that is too large, and for too many fields. */
export function collectFields(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Variables | null | undefined,
  limits: Limits,
): CollectedFields {
  const collector = new FieldCollector(schema, document, withDefaults(operation, variables), limits)
  const rootType = schema.getRootType(operation.operation)
  const rows = rootType ? collector.visit([operation.selectionSet], rootType, []) : 0
  return { ...collector.result, rows }
}
