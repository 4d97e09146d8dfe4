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
  type SelectionSetNode,
} from 'postgraphile/graphql'
import { messageOf, SetupError } from '../../../schema/errors.ts'
import { isObject, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import type { DirectiveHandler } from '../../registry/graphql.ts'
import type { Registry } from '../../registry/registry.ts'
import { sharedRegistry } from '../../registry/registry.ts'
import { toGraphQLError } from '../errors.ts'
import { applicationOf } from '../schemas.ts'
import { mapResults } from './results.ts'

/**
 * Lets operations change a field's value with a directive. The handler gets only what the caller may read.
 *
 * @param signature a name, with any arguments as SDL spells them
 * @example registerDirective('cut(length: Int = 10)', (value, { length }) => String(value).slice(0, Number(length)))
 */
export function registerDirective(signature: string, handler: DirectiveHandler): void {
  try {
    const definition = buildSchema(
      `directive @${signature.replace(/^@/, '')} on FIELD`,
    ).getDirectives()[0]!
    sharedRegistry.directives.set(definition.name, { definition, handler })
  } catch (cause) {
    throw new SetupError(
      `The directive ${show(signature)} must look like "cut(length: Int)", with GraphQL's own scalars: ${messageOf(cause)}`,
      { cause },
    )
  }
}

const plainDocuments = new WeakMap<DocumentNode, DocumentNode>()

/** The same object if it has none. */
export function withoutDirectives(document: DocumentNode, { directives }: Registry): DocumentNode {
  if (directives.size === 0) return document
  if (!plainDocuments.has(document))
    plainDocuments.set(
      document,
      visit(document, { Directive: ({ name }) => (directives.has(name.value) ? null : undefined) }),
    )
  return plainDocuments.get(document)!
}

class Applier {
  readonly #args: GrafastExecutionArgs
  readonly #variables: JsonObject

  constructor(args: GrafastExecutionArgs, variables: JsonObject) {
    this.#args = args
    this.#variables = variables
  }

  async apply(value: unknown, sets: readonly SelectionSetNode[]): Promise<unknown> {
    if (Array.isArray(value) && sets.length > 0)
      return Promise.all(value.map((item) => this.apply(item, sets)))
    if (!isObject(value) || sets.length === 0) return value
    const fields = Map.groupBy(
      new Set(this.#fieldsIn(sets, value.__typename, new Set())),
      ({ alias, name }) => (alias ?? name).value,
    )
    const result = { ...value }
    for (const [key, nodes] of [...fields].filter(([name]) => Object.hasOwn(value, name))) {
      result[key] = await this.apply(
        value[key],
        nodes.flatMap((node) => node.selectionSet ?? []),
      )
      for (const [name, node] of new Map(
        nodes.flatMap(
          (node) =>
            node.directives?.map((directive) => [directive.name.value, node] as const) ?? [],
        ),
      )) {
        const found = applicationOf(this.#args.schema).registry.directives.get(name)
        if (found)
          result[key] =
            (await found.handler(
              result[key],
              getDirectiveValues(found.definition, node, this.#variables)!,
              this.#variables,
              node.name.value,
            )) ?? null
      }
    }
    return result
  }

  #fieldsIn(
    sets: readonly SelectionSetNode[],
    typename: unknown,
    spread: Set<unknown>,
  ): FieldNode[] {
    return sets
      .flatMap(({ selections }) => selections)
      .flatMap((node) => {
        if (
          getDirectiveValues(GraphQLSkipDirective, node, this.#variables)?.if ||
          getDirectiveValues(GraphQLIncludeDirective, node, this.#variables)?.if === false
        )
          return []
        if (node.kind === Kind.FIELD) return node
        const fragment =
          node.kind === Kind.INLINE_FRAGMENT
            ? node
            : this.#args.document.definitions
                .filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION)
                .find(({ name }) => name.value === node.name.value)!
        const type = this.#args.schema.getType(fragment.typeCondition?.name.value ?? '')
        return spread.has(fragment) || (typename && isObjectType(type) && type.name !== typename)
          ? []
          : this.#fieldsIn([fragment.selectionSet], typename, spread.add(fragment))
      })
  }
}

/** Runs an operation without the app's directives, and applies them to each of its results. */
export async function withDirectives(
  execute: () => unknown,
  args: GrafastExecutionArgs,
): Promise<unknown> {
  const written = { ...args }
  const operation = getOperationAST(written.document, written.operationName)
  const { coerced = {} } = getVariableValues(
    written.schema,
    operation?.variableDefinitions ?? [],
    written.variableValues ?? {},
  )
  const apply = (result: ExecutionResult): Promise<ExecutionResult> =>
    new Applier(written, coerced)
      .apply(result.data, operation ? [operation.selectionSet] : [])
      .then(
        (data) => ({ ...result, data: data as JsonObject }),
        (error) => ({ data: null, errors: [locatedError(toGraphQLError(error), operation)] }),
      )
  args.document = withoutDirectives(written.document, applicationOf(written.schema).registry)
  const results = (await execute()) as ExecutionResult | AsyncIterable<ExecutionResult>
  return isAsyncIterable(results) ? mapResults(results, apply) : apply(results)
}
