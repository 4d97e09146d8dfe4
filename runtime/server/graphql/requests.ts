import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import type { GrafastExecutionArgs } from 'postgraphile/grafast'
import { getOperationAST, Kind, locatedError, type DocumentNode, type GraphQLError } from 'postgraphile/graphql'
import { StonecropError } from '../../schema/errors.ts'
import { foreignWrite, refusal } from '../access/user.ts'
import { noteUser } from '../log.ts'
import { askForRows } from '../read/statement.ts'
import { readableTable } from '../readable.ts'
import { callerRequestOf, createSession, servers, type Gateway } from '../server.ts'
import type { Session } from '../session.ts'
import { extendContext, hasContextFactories } from './context.ts'
import { withDirectives, withoutDirectives } from './directives.ts'
import { toGraphQLError } from './errors.ts'
import { hasOperationHooks, withOperationHooks } from './operation-hooks.ts'
import { measureOperation, type Measure } from './operation-limits.ts'
import { restrictConnections } from './typed-access.ts'

type Admitted = Measure & { isOurs: boolean, kind: string }

const isOwnField = (name: string): boolean => name.startsWith('stonecrop') || name === '__typename'

/** Single-operation documents that use only our own fields, whose cost does not depend on variables. */
const admitted = new WeakMap<DocumentNode, Admitted>()

function admitTyped({ schema, document, operationName }: GrafastExecutionArgs, measure: Measure, session: Session): void {
  const { operation } = getOperationAST(document, operationName)!
  if (operation === 'mutation' && session.isForeign) throw foreignWrite()
  // The schema is the same for all, so it names what this caller may not read.
  if (measure.isIntrospection && !session.access.isUnrestricted) throw refusal(session.user, 'read the GraphQL schema')
  for (const { name } of measure.fields.values()) {
    const doctype = schema.getRootType(operation)?.getFields()[name.value]?.extensions.stonecropDoctype
    if (typeof doctype === 'string') readableTable(session, doctype)
  }
  askForRows(session, measure.rows)
}

/** Throws for an operation that is too large, or not for this caller. */
function admit(args: GrafastExecutionArgs, session: Session): Admitted | undefined {
  const known = admitted.get(args.document)
  const measure = known ?? measureOperation(args, session.limits)
  if (known || !measure) return known
  const result = { ...measure, kind: getOperationAST(args.document, args.operationName)!.operation, isOurs: [...measure.fields.values()].every(field => isOwnField(field.name.value)) }
  if (!result.isOurs) admitTyped(args, measure, session)
  else if (args.document.definitions.filter(({ kind }) => kind === Kind.OPERATION_DEFINITION).length === 1) admitted.set(args.document, result)
  return result
}

/** Grafserv would answer in parts, with no bound on what a slow caller leaves unread. */
function requireStream({ requestContext: { http, stonecropIsStream } = {} }: GrafastExecutionArgs): void {
  if (http && !stonecropIsStream) throw new StonecropError('VALIDATION', 'A subscription is answered with server-sent events. Send the header "Accept: text/event-stream".')
}

function runStitched(execute: () => unknown, args: GrafastExecutionArgs, gateway: Gateway): unknown {
  const session = (args.contextValue as Grafast.Context).stonecrop
  const [measure, kind] = [measureOperation(args, session.limits), getOperationAST(args.document, args.operationName)?.operation]
  const others = new Map([...measure?.fields ?? []].filter(([, { name }]) => gateway.admit(kind!, name.value, session.user)))
  if (others.size === 0 && !measure?.isIntrospection) return run(execute, Object.assign(args, { schema: gateway.own }))
  if (kind === 'subscription') requireStream(args)
  // Our own part is counted, and meets its hooks, when the gateway sends it back.
  admitTyped(args, { ...measure!, rows: 0 }, session)
  return withOperationHooks(() => gateway.run(args), args, others, session.user)
}

function run(execute: () => unknown, args: GrafastExecutionArgs): unknown {
  const server = servers.get(args.schema)!
  if (server.gateway) return runStitched(execute, args, server.gateway)
  const { withPgClientKey, pgSettingsKey } = server.service
  const context = args.contextValue as Grafast.Context & Record<string, unknown>
  const session = context.stonecrop
  const operation = admit(args, session)
  if (operation?.kind === 'subscription') requireStream(args)

  if (session.pgSettings) Object.assign(context, { [pgSettingsKey!]: { ...context[pgSettingsKey!] as object, ...session.pgSettings } })
  let withPgClient = context[withPgClientKey] as WithPgClient
  if (server.replica && operation?.kind === 'query') withPgClient = server.replica.before(withPgClient)
  if (!operation?.isOurs && !session.access.isUnrestricted) withPgClient = restrictConnections(session, withPgClient)
  Object.assign(context, { [withPgClientKey]: withPgClient })

  return operation && hasOperationHooks() ? withOperationHooks(execute, args, operation.fields, session.user) : execute()
}

/** Why there is no session, by context. */
const failures = new WeakMap<object, unknown>()

function gate<Result>(next: () => Result, { args }: { args: GrafastExecutionArgs }): Result | { errors: GraphQLError[] } {
  if (failures.has(args.contextValue as object)) return { errors: [locatedError(toGraphQLError(failures.get(args.contextValue as object)), undefined)] }
  return (withoutDirectives(args.document) === args.document ? attempt(next, args) : withDirectives(() => attempt(next, args), args)) as Result
}

function attempt(next: () => unknown, args: GrafastExecutionArgs): unknown {
  try {
    return run(next, args)
  }
  catch (error) {
    if (!(error instanceof StonecropError)) throw error
    return { errors: [toGraphQLError(error) as GraphQLError] }
  }
}

/** Names the caller of each operation, and holds it to the limits and to their access. */
export const operationMiddleware: NonNullable<GraphileConfig.Plugin['grafast']>['middleware'] = {
  async prepareArgs(next, { args }) {
    const { backend, identity } = servers.get(args.schema)!
    const context = args.contextValue ??= Object.create(null)
    try {
      const request = callerRequestOf(args.requestContext)
      const session = await createSession(backend, await identity.identify(request))
      noteUser(session.user.id)
      if (request && hasContextFactories()) await extendContext(context, request)
      Object.assign(context, { stonecrop: session })
    }
    catch (error) {
      // Thrown from here, Grafserv would show the caller its message.
      failures.set(context, error)
    }
    return next()
  },
  execute: gate,
  subscribe: gate,
}
