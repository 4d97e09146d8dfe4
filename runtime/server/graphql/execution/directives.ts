import { isAsyncIterable, type GrafastExecutionArgs } from 'postgraphile/grafast'
import {
  buildSchema,
  getDirectiveValues,
  getOperationAST,
  getVariableValues,
  GraphQLIncludeDirective,
  GraphQLSkipDirective,
  isObjectType,
  Kind,
  locatedError,
  visit,
  type DocumentNode,
  type ExecutionResult,
  type FieldNode,
  type FragmentDefinitionNode,
  type GraphQLSchema,
  type InlineFragmentNode,
  type SelectionNode,
  type SelectionSetNode,
} from 'postgraphile/graphql'
import { required } from '../../../schema/assert.ts'
import { messageOf, SetupError } from '../../../schema/errors.ts'
import { isObject, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import type { DirectiveHandler } from '../../registry/graphql.ts'
import { sharedRegistry, type Registry } from '../../registry/registry.ts'
import { toGraphQLError } from '../errors.ts'
import { applicationOf } from '../schemas.ts'
import { fragmentsOf, responseKeyOf } from './collect-fields.ts'
import { mapResults } from './results.ts'

type Fragment = FragmentDefinitionNode | InlineFragmentNode

/**
 * Lets operations change a field's value with a directive. The handler gets only what the caller
 * may read.
 *
 * @param signature a name, with any arguments as SDL spells them
 * @example
 * registerDirective('cut(length: Int = 10)', (value, { length }) =>
 *   String(value).slice(0, Number(length)),
 * )
 */
export function registerDirective(signature: string, handler: DirectiveHandler): void {
  try {
    const schema = buildSchema(`directive @${signature.replace(/^@/, '')} on FIELD`)
    // GraphQL lists its own directives after those that are declared.
    const definition = schema.getDirectives()[0]!
    sharedRegistry.directives.set(definition.name, { definition, handler })
  } catch (cause) {
    throw new SetupError(
      `The directive ${show(signature)} must look like "cut(length: Int)", with GraphQL's own scalars: ${messageOf(cause)}`,
      { cause },
    )
  }
}

const plainDocuments = new WeakMap<DocumentNode, DocumentNode>()

/** The document without the app's directives. It is the same object if it has none. */
export function withoutDirectives(document: DocumentNode, { directives }: Registry): DocumentNode {
  if (directives.size === 0) return document
  let plain = plainDocuments.get(document)
  if (!plain) {
    // A visitor deletes a node by returning null.
    plain = visit(document, {
      Directive: ({ name }) => (directives.has(name.value) ? null : undefined),
    })
    plainDocuments.set(document, plain)
  }
  return plain
}

/**
 * Walks a result beside the selections that it answers, and calls the handlers of their directives.
 */
class DirectiveApplier {
  readonly #schema: GraphQLSchema
  readonly #directives: Registry['directives']
  readonly #fragments: Map<string, FragmentDefinitionNode>
  readonly #variables: JsonObject

  constructor(schema: GraphQLSchema, document: DocumentNode, variables: JsonObject) {
    this.#schema = schema
    this.#directives = applicationOf(schema).registry.directives
    this.#fragments = fragmentsOf(document)
    this.#variables = variables
  }

  async apply(value: unknown, selectionSets: readonly SelectionSetNode[]): Promise<unknown> {
    if (selectionSets.length === 0) return value
    if (Array.isArray(value)) {
      return Promise.all(value.map((item) => this.apply(item, selectionSets)))
    }
    if (!isObject(value)) return value

    const fields = new Set(this.#collect(selectionSets, value.__typename, new Set()))
    const result = { ...value }
    for (const [key, nodes] of Map.groupBy(fields, responseKeyOf)) {
      if (!Object.hasOwn(value, key)) continue
      const innerSets = nodes.flatMap((node) => node.selectionSet ?? [])
      const inner = await this.apply(value[key], innerSets)
      result[key] = await this.#runHandlers(inner, nodes)
    }
    return result
  }

  /**
   * A field may be written several times. Each of its directives runs once, with its last
   * arguments.
   */
  async #runHandlers(value: unknown, nodes: readonly FieldNode[]): Promise<unknown> {
    const nodeByDirective = new Map<string, FieldNode>()
    for (const node of nodes) {
      for (const { name } of node.directives ?? []) nodeByDirective.set(name.value, node)
    }

    let result = value
    for (const [name, node] of nodeByDirective) {
      const directive = this.#directives.get(name)
      if (!directive) continue
      const values = getDirectiveValues(directive.definition, node, this.#variables)
      const args = required(values, 'The directive was found on this node')
      result = (await directive.handler(result, args, this.#variables, node.name.value)) ?? null
    }
    return result
  }

  #isIncluded(node: SelectionNode): boolean {
    if (getDirectiveValues(GraphQLSkipDirective, node, this.#variables)?.if) return false
    return getDirectiveValues(GraphQLIncludeDirective, node, this.#variables)?.if !== false
  }

  /** Without `__typename` in the result, every fragment is taken to apply. */
  #isForOtherType({ typeCondition }: Fragment, typename: unknown): boolean {
    const type = typeCondition && this.#schema.getType(typeCondition.name.value)
    return Boolean(typename) && isObjectType(type) && type.name !== typename
  }

  #collect(
    selectionSets: readonly SelectionSetNode[],
    typename: unknown,
    seen: Set<Fragment>,
  ): FieldNode[] {
    const selections = selectionSets.flatMap((selectionSet) => selectionSet.selections)
    return selections.flatMap((node) => {
      if (!this.#isIncluded(node)) return []
      if (node.kind === Kind.FIELD) return [node]
      const fragment =
        node.kind === Kind.INLINE_FRAGMENT ? node : this.#fragments.get(node.name.value)
      if (!fragment || seen.has(fragment) || this.#isForOtherType(fragment, typename)) return []
      seen.add(fragment)
      return this.#collect([fragment.selectionSet], typename, seen)
    })
  }
}

/** Runs an operation without the app's directives, and applies them to each of its results. */
export async function withDirectives(
  execute: () => unknown,
  args: GrafastExecutionArgs,
): Promise<unknown> {
  const { schema, document, operationName, variableValues } = args
  const operation = getOperationAST(document, operationName)
  const definitions = operation?.variableDefinitions ?? []
  const { coerced = {} } = getVariableValues(schema, definitions, variableValues ?? {})
  const applier = new DirectiveApplier(schema, document, coerced)

  async function applyTo(result: ExecutionResult): Promise<ExecutionResult> {
    try {
      const data = await applier.apply(result.data, operation ? [operation.selectionSet] : [])
      return { ...result, data: data as JsonObject }
    } catch (error) {
      return { data: null, errors: [locatedError(toGraphQLError(error), operation)] }
    }
  }

  args.document = withoutDirectives(document, applicationOf(schema).registry)
  const results = (await execute()) as ExecutionResult | AsyncIterable<ExecutionResult>
  return isAsyncIterable(results) ? mapResults(results, applyTo) : applyTo(results)
}
