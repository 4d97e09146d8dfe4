/**
 * The commonest request is for one record, one page or one action. Grafast has nothing to plan or batch there, and running its
 * plan costs more than the SQL does. So these call what the plan would, and the JSON that Postgres built goes out unparsed.
 */
import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import {
  getArgumentValues, getNamedType, getVariableValues, Kind, locatedError,
  type DocumentNode, type ExecutionResult, type FieldNode, type GraphQLField, type GraphQLObjectType, type GraphQLSchema, type OperationDefinitionNode, type SelectionNode,
} from 'postgraphile/graphql'
import { own, type JsonObject } from '../../schema/json.ts'
import { stringifyJson } from '../read/json-text.ts'
import { parseListQuery, readPage, type ListArguments } from '../read/list.ts'
import { parseRecordQuery, readRecords } from '../read/records.ts'
import { readableTable } from '../readable.ts'
import type { Session, WithDatabase } from '../session.ts'
import { answerAction } from '../write/transaction.ts'
import { toGraphQLError } from './errors.ts'
import { ownPlans } from './operations.ts'

type Arguments = ListArguments & { doctype: string, id: string, action: string, args?: unknown, requestId?: string | null }
type Runner = (withDatabase: WithDatabase, session: Session, args: Arguments) => Promise<object>

const RUNNERS: Readonly<Record<string, Runner>> = {
  async stonecropRecord(withDatabase, session, { doctype, id, options }) {
    const query = parseRecordQuery(session, readableTable(session, doctype), id, options)
    return (await withDatabase(db => readRecords(db, session, [query], true)))[0]!
  },
  async stonecropRecords(withDatabase, session, args) {
    const query = parseListQuery(session, readableTable(session, args.doctype), args)
    return { doctype: query.table.name, ...await withDatabase(db => readPage(db, session, query, true)) }
  },
  stonecropAction: (withDatabase, session, { doctype, action, args, requestId }) =>
    answerAction(withDatabase, session, { doctype, action, items: [args], isBulk: false, asText: true }, requestId),
}

const PLAIN_MEMBERS = ['doctype', 'data', 'hasMore', 'cursor', 'truncatedLinks', 'success', 'error', 'code', 'fieldErrors']

interface Shortcut {
  operation: OperationDefinitionNode
  root: FieldNode
  members: readonly FieldNode[]
}

const isPlainField = (node: SelectionNode): node is FieldNode => node.kind === Kind.FIELD && !node.directives?.length
const keyOf = ({ alias, name }: FieldNode): string => (alias ?? name).value

function findShortcut({ definitions: [operation, ...others] }: DocumentNode): Shortcut | null {
  if (operation?.kind !== Kind.OPERATION_DEFINITION || others.length > 0 || operation.directives?.length) return null
  const [root, ...siblings] = operation.selectionSet.selections
  if (!root || siblings.length > 0 || !isPlainField(root) || !own(RUNNERS, root.name.value)) return null
  const members = root.selectionSet!.selections
  const isPlain = members.every(isPlainField) && members.every(({ name }) => PLAIN_MEMBERS.includes(name.value)) && new Set(members.map(keyOf)).size === members.length
  return isPlain ? { operation, root, members } : null
}

function rootFieldOf(schema: GraphQLSchema, name: string): GraphQLField<unknown, unknown> | undefined {
  return schema.getQueryType()!.getFields()[name] ?? schema.getMutationType()?.getFields()[name]
}

const shortcuts = new WeakMap<DocumentNode, Shortcut | null>()

/** Whether the schema behaves as we built it: no plugin of the app has wrapped these plans, or watches operations. */
export function allowsShortcuts(schema: GraphQLSchema, preset: GraphileConfig.ResolvedPreset): boolean {
  const roots = Object.keys(RUNNERS).map(name => rootFieldOf(schema, name))
  const fields = [...roots, ...roots.flatMap(root => root ? Object.values((getNamedType(root.type) as GraphQLObjectType).getFields()) : [])]
  return fields.every(field => field && !field.resolve && (!field.extensions.grafast?.plan || ownPlans.has(field.extensions.grafast.plan)))
    && preset.plugins.filter(({ grafast }) => grafast?.middleware?.execute ?? grafast?.middleware?.executeStep).length === 1
    && Boolean(preset.grafserv?.outputDataAsString) && !preset.grafast?.explain && !preset.schema?.jsonScalarAsString
}

async function answer({ operation, root, members }: Shortcut, args: Arguments, session: Session, withDatabase: WithDatabase): Promise<ExecutionResult<unknown>> {
  try {
    const result = await RUNNERS[root.name.value]!(withDatabase, session, args) as JsonObject
    const entries = members.map(member => `"${keyOf(member)}":${stringifyJson(result[member.name.value])}`)
    return { data: `{"${keyOf(root)}":{${entries.join()}}}` }
  }
  catch (error) {
    return { data: operation.operation === 'query' ? { [keyOf(root)]: null } : null, errors: [locatedError(toGraphQLError(error), root, [keyOf(root)])] }
  }
}

/** The answer to a request over HTTP, with its data as text; or undefined if Grafast must run it. */
export function takeShortcut(request: GrafastExecutionArgs, session: Session, withDatabase: WithDatabase): Promise<ExecutionResult<unknown>> | undefined {
  const { schema, document, operationName, variableValues } = request
  if (!shortcuts.has(document)) shortcuts.set(document, findShortcut(document))
  const shortcut = shortcuts.get(document)
  if (!shortcut || request.onError || (operationName && operationName !== shortcut.operation.name?.value)) return undefined
  const { coerced } = getVariableValues(schema, shortcut.operation.variableDefinitions ?? [], variableValues ?? {})
  if (!coerced) return undefined
  const args = getArgumentValues(rootFieldOf(schema, shortcut.root.name.value)!, shortcut.root, coerced)
  return answer(shortcut, args as unknown as Arguments, session, withDatabase)
}
