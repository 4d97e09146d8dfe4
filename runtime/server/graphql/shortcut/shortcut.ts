/**
 * The commonest request is for one record, one page or one action. Grafast has nothing to plan or batch there, and the way through
 * Grafserv and a plan costs more than the SQL does. So these call what the plan would, and the JSON that Postgres built goes out unparsed.
 */
import { LRUCache } from 'lru-cache'
import type { GrafservBase } from 'postgraphile/grafserv'
import {
  getNamedType,
  Kind,
  locatedError,
  parse,
  validate,
  type DocumentNode,
  type FieldNode,
  type GraphQLField,
  type GraphQLObjectType,
  type GraphQLSchema,
  type OperationDefinitionNode,
  type SelectionNode,
} from 'postgraphile/graphql'
import { isObject, own, type JsonObject } from '../../../schema/json.ts'
import { readableTable } from '../../access/readable.ts'
import type { Session } from '../../access/session.ts'
import { admit } from '../../app/admission.ts'
import type { Application } from '../../app/application.ts'
import { callerRequestOf } from '../../app/request-context.ts'
import { stringifyJson } from '../../database/json-text.ts'
import { parseListQuery, readPage, type ListArguments } from '../../read/list.ts'
import { readRecord } from '../../read/records.ts'
import { answerAction } from '../../write/actions/transaction.ts'
import { toGraphQLError } from '../errors.ts'
import { admitOperation, analyseOperation, type Operation } from '../execution/admit-operation.ts'
import { extendContext } from '../execution/context.ts'
import { checkDocumentSize } from '../execution/operation-limits.ts'
import { isOwnField } from '../schema/plans.ts'
import { applicationOf, gatewayOf } from '../schemas.ts'
import { createArgumentReader, type ArgumentReader } from './arguments.ts'

type Arguments = ListArguments & {
  doctype: string
  id: string
  action: string
  args?: unknown
  requestId?: string | null
}
type Runner = (session: Session, args: Arguments) => Promise<object>

const RUNNERS: Readonly<Record<string, Runner>> = {
  stonecropRecord(session, { doctype, id, options }) {
    const table = readableTable(session, doctype)
    return session.database.read((db) => readRecord(db, session, table, id, options, true))
  },
  async stonecropRecords(session, args) {
    const query = parseListQuery(session, readableTable(session, args.doctype), args)
    return {
      doctype: query.table.name,
      ...(await session.database.read((db) => readPage(db, session, query, true))),
    }
  },
  stonecropAction: (session, { doctype, action, args, requestId }) =>
    answerAction(
      session,
      { doctype, action, items: [args], isBulk: false, asText: true },
      requestId,
    ),
}

const [MOST_DOCUMENTS, LONGEST_DOCUMENT] = [500, 2000]
const OUR_PLUGINS = ['StonecropPlugin', 'PgContextPlugin']
const PLAIN_MEMBERS = [
  'doctype',
  'data',
  'hasMore',
  'cursor',
  'truncatedLinks',
  'success',
  'error',
  'code',
  'fieldErrors',
]

interface Shortcut {
  operation: OperationDefinitionNode
  root: FieldNode
  members: readonly FieldNode[]
  readArguments: ArgumentReader
  analysis: Operation
}

const isPlainField = (node: SelectionNode): node is FieldNode =>
  node.kind === Kind.FIELD && !node.directives?.length
const keyOf = ({ alias, name }: FieldNode): string => (alias ?? name).value

function findShortcut(
  schema: GraphQLSchema,
  { definitions: [operation, ...others] }: DocumentNode,
): Omit<Shortcut, 'analysis'> | null {
  if (
    operation?.kind !== Kind.OPERATION_DEFINITION ||
    others.length > 0 ||
    operation.directives?.length
  )
    return null
  const [root, ...siblings] = operation.selectionSet.selections
  if (!root || siblings.length > 0 || !isPlainField(root) || !own(RUNNERS, root.name.value))
    return null
  const members = root.selectionSet!.selections
  const isPlain =
    members.every(isPlainField) &&
    members.every(({ name }) => PLAIN_MEMBERS.includes(name.value)) &&
    new Set(members.map(keyOf)).size === members.length
  return isPlain
    ? {
        operation,
        root,
        members,
        readArguments: createArgumentReader(
          schema,
          operation,
          rootFieldOf(schema, root.name.value)!,
          root,
        ),
      }
    : null
}

function rootFieldOf(
  schema: GraphQLSchema,
  name: string,
): GraphQLField<unknown, unknown> | undefined {
  return schema.getQueryType()!.getFields()[name] ?? schema.getMutationType()?.getFields()[name]
}

/** Whether requests are served as we built it: no plugin of the app has wrapped these plans, or has a say on the way to them. */
function isUntouched(
  schema: GraphQLSchema,
  { plugins, grafserv, grafast, schema: options }: GraphileConfig.ResolvedPreset,
  { service }: Application,
): boolean {
  const roots = Object.keys(RUNNERS).map((name) => rootFieldOf(schema, name))
  const fields = [
    ...roots,
    ...roots.flatMap((root) =>
      root ? Object.values((getNamedType(root.type) as GraphQLObjectType).getFields()) : [],
    ),
  ]
  return (
    fields.every(
      (field) => field && !field.resolve && (!field.extensions.grafast?.plan || isOwnField(field)),
    ) &&
    plugins.every(
      (plugin) => OUR_PLUGINS.includes(plugin.name) || !(plugin.grafast ?? plugin.grafserv),
    ) &&
    ![
      grafast?.context,
      grafast?.explain,
      service.pgSettings,
      options?.jsonScalarAsString,
      grafserv?.dangerouslyAllowAllCORSRequests,
      grafserv?.allowedRequestContentTypes,
    ].some(Boolean)
  )
}

/** The shortcuts of one schema. */
export class Shortcuts {
  readonly #application: Application
  readonly #schema: GraphQLSchema
  readonly #grafserv: GrafservBase
  readonly #isOpen: boolean
  readonly #known = new LRUCache<string, Shortcut | false>({ max: MOST_DOCUMENTS })

  constructor(schema: GraphQLSchema, grafserv: GrafservBase) {
    this.#application = applicationOf(schema)
    this.#schema = gatewayOf(schema)?.own ?? schema
    this.#grafserv = grafserv
    this.#isOpen = isUntouched(this.#schema, grafserv.getPreset(), this.#application)
  }

  /** The text of the answer; or undefined if the request must go the long way, which is also where a faulty one is told so. */
  take(
    { query, variables, operationName, onError }: JsonObject,
    requestContext: Partial<Grafast.RequestContext>,
  ): Promise<string> | undefined {
    if (
      !this.#isOpen ||
      typeof query !== 'string' ||
      query.length > LONGEST_DOCUMENT ||
      onError ||
      this.#application.registry.operationHooks.size > 0
    )
      return undefined
    const shortcut = this.#known.get(query) ?? this.#learn(query)
    if (
      !shortcut ||
      (operationName && operationName !== shortcut.operation.name?.value) ||
      (variables && !isObject(variables))
    )
      return undefined
    const args = shortcut.readArguments((variables as JsonObject) || {})
    return args && this.#answer(shortcut, args as unknown as Arguments, requestContext)
  }

  #learn(query: string): Shortcut | false {
    const [schema, { limits }] = [this.#schema, this.#application.backend]
    let shortcut: Shortcut | false = false
    try {
      checkDocumentSize(query, limits)
      const document = parse(query)
      const found = findShortcut(schema, document)
      const isValid =
        found &&
        validate(schema, document, this.#grafserv.dynamicOptions.validationRules).length === 0
      const analysis = isValid && analyseOperation({ schema, document }, limits)
      if (analysis && !analysis.dependsOnVariables) shortcut = { ...found, analysis }
    } catch {
      // The long way refuses it.
    }
    this.#known.set(query, shortcut)
    return shortcut
  }

  async #answer(
    { operation, root, members, analysis }: Shortcut,
    args: Arguments,
    requestContext: Partial<Grafast.RequestContext>,
  ): Promise<string> {
    const isQuery = operation.operation === 'query'
    try {
      const session = await admit(this.#application, { requestContext })
      // No plan reads the context here, but a factory may refuse the request.
      await extendContext({}, callerRequestOf(requestContext), this.#application)
      admitOperation(session, analysis)
      const result = (await RUNNERS[root.name.value]!(session, args)) as JsonObject
      return `{"data":{"${keyOf(root)}":{${members.map((member) => `"${keyOf(member)}":${stringifyJson(result[member.name.value])}`).join()}}}}`
    } catch (error) {
      const errors = [locatedError(toGraphQLError(error), root, [keyOf(root)])]
      return JSON.stringify(
        this.#grafserv.dynamicOptions.maskPayload({
          data: isQuery ? { [keyOf(root)]: null } : null,
          errors,
        }),
      )
    }
  }
}
