/**
 * The commonest request is for one record, one page or one action. Grafast has nothing to plan or
 * batch there, and the way through Grafserv and a plan costs more than the SQL does. So these call
 * what the plan would, and the JSON that PostgreSQL built goes out unparsed.
 */
import { LRUCache } from 'lru-cache'
import type { GrafservBase } from 'postgraphile/grafserv'
import {
  locatedError,
  OperationTypeNode,
  parse,
  validate,
  type GraphQLSchema,
} from 'postgraphile/graphql'
import { isObject, type JsonObject } from '../../../schema/json.ts'
import { admit } from '../../app/admission.ts'
import type { Application } from '../../app/application.ts'
import { callerRequestOf } from '../../app/request-context.ts'
import { stringifyJson } from '../../database/json-text.ts'
import { toGraphQLError } from '../errors.ts'
import { admitOperation, analyseOperation, type Operation } from '../execution/admit-operation.ts'
import { responseKeyOf } from '../execution/collect-fields.ts'
import { extendContext } from '../execution/context.ts'
import { checkDocumentSize } from '../execution/operation-limits.ts'
import { applicationOf, gatewayOf } from '../schemas.ts'
import { createArgumentReader, type ArgumentReader } from './arguments.ts'
import { findPlainOperation, isShortcutSafe, type PlainOperation } from './eligibility.ts'
import type { FieldArguments } from './runners.ts'

const MAX_CACHED_DOCUMENTS = 500
const MAX_DOCUMENT_LENGTH = 2000

interface Shortcut extends PlainOperation {
  readArguments: ArgumentReader
  analysis: Operation
}

/** GraphQL names need no escaping in JSON. */
function toAnswerText({ root, members }: Shortcut, result: JsonObject): string {
  const entries = members.map(
    (member) => `"${responseKeyOf(member)}":${stringifyJson(result[member.name.value])}`,
  )
  return `{"data":{"${responseKeyOf(root)}":{${entries.join()}}}}`
}

/** The shortcuts of one schema. */
export class Shortcuts {
  readonly #application: Application
  readonly #schema: GraphQLSchema
  readonly #grafserv: GrafservBase
  readonly #isSafe: boolean
  /** By the text of a document. False for one that has no shortcut. */
  readonly #cache = new LRUCache<string, Shortcut | false>({ max: MAX_CACHED_DOCUMENTS })

  constructor(schema: GraphQLSchema, grafserv: GrafservBase) {
    this.#application = applicationOf(schema)
    this.#schema = gatewayOf(schema)?.own ?? schema
    this.#grafserv = grafserv
    this.#isSafe = isShortcutSafe(this.#schema, grafserv.getPreset(), this.#application.service)
  }

  /**
   * Gives the text of the answer, or undefined if the request must go through Grafserv. A faulty
   * request always does, and gets its error there.
   */
  take(
    { query, variables, operationName, onError }: JsonObject,
    requestContext: Partial<Grafast.RequestContext>,
  ): Promise<string> | undefined {
    if (!this.#isSafe || this.#application.registry.operationHooks.size > 0) return undefined
    if (typeof query !== 'string' || query.length > MAX_DOCUMENT_LENGTH || onError) return undefined

    const shortcut = this.#find(query)
    if (!shortcut) return undefined
    if (operationName && operationName !== shortcut.operation.name?.value) return undefined

    const givenVariables = variables || {}
    const args = isObject(givenVariables) ? shortcut.readArguments(givenVariables) : undefined
    return args && this.#answer(shortcut, args as unknown as FieldArguments, requestContext)
  }

  #find(query: string): Shortcut | false {
    let shortcut = this.#cache.get(query)
    if (shortcut !== undefined) return shortcut
    try {
      shortcut = this.#compile(query)
    } catch {
      shortcut = false
    }
    this.#cache.set(query, shortcut)
    return shortcut
  }

  #compile(query: string): Shortcut | false {
    const schema = this.#schema
    const { limits } = this.#application.backend
    checkDocumentSize(query, limits)
    const document = parse(query)
    const plain = findPlainOperation(schema, document)
    if (!plain) return false

    const errors = validate(schema, document, this.#grafserv.dynamicOptions.validationRules)
    if (errors.length > 0) return false
    const analysis = analyseOperation({ schema, document }, limits)
    if (!analysis || analysis.dependsOnVariables) return false

    const readArguments = createArgumentReader(schema, plain.operation, plain.field, plain.root)
    return { ...plain, readArguments, analysis }
  }

  async #answer(
    shortcut: Shortcut,
    args: FieldArguments,
    requestContext: Partial<Grafast.RequestContext>,
  ): Promise<string> {
    try {
      const session = await admit(this.#application, { requestContext })
      // No plan reads the context here, but a factory may refuse the request.
      await extendContext({}, callerRequestOf(requestContext), this.#application)
      admitOperation(session, shortcut.analysis)
      const result = await shortcut.run(session, args)
      return toAnswerText(shortcut, result as JsonObject)
    } catch (error) {
      return this.#toErrorText(shortcut, error)
    }
  }

  /** The mutation's field cannot be null, so its error empties the whole of `data`. */
  #toErrorText({ root, analysis }: Shortcut, error: unknown): string {
    const key = responseKeyOf(root)
    const data = analysis.kind === OperationTypeNode.QUERY ? { [key]: null } : null
    const errors = [locatedError(toGraphQLError(error), root, [key])]
    return JSON.stringify(this.#grafserv.dynamicOptions.maskPayload({ data, errors }))
  }
}
