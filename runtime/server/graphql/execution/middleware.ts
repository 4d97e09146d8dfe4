/**
 * Admission for every operation that Grafast runs, whether it came through Grafserv, an event
 * stream, the gateway or a call in process.
 */
import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import { isAsyncIterable, type GrafastExecutionArgs } from 'postgraphile/grafast'
import {
  locatedError,
  OperationTypeNode,
  type ExecutionResult,
  type GraphQLError,
} from 'postgraphile/graphql'
import { StonecropError } from '../../../schema/errors.ts'
import type { Session } from '../../access/session.ts'
import { restrictClient } from '../../access/typed-access.ts'
import { admitCaller } from '../../app/admission.ts'
import type { Application } from '../../app/application.ts'
import { callerRequestOf } from '../../app/request-context.ts'
import { toGraphQLError } from '../errors.ts'
import { applicationOf, gatewayOf, type Gateway } from '../schemas.ts'
import { admitOperation, analyseOperation, type Operation } from './admit-operation.ts'
import { extendContext } from './context.ts'
import { withDirectives, withoutDirectives } from './directives.ts'
import { withOperationHooks } from './operation-hooks.ts'
import { mapResults } from './results.ts'

type Context = Grafast.Context & Record<string, unknown>
type Execute = () => unknown

/** For each context that got no session, the error that prevented it. */
const failures = new WeakMap<object, unknown>()
/**
 * The connection lenders of further services that have the caller's rules already. The gateway
 * sends a context through twice, and they must not be wrapped again.
 */
const restrictedLenders = new WeakSet<WithPgClient>()

/** Gives plans the session's connections in place of the service's own. */
function bindConnections(
  { service }: Application,
  { contextValue, resolvedPreset }: GrafastExecutionArgs,
  isQuery: boolean,
): void {
  const context = contextValue as Context
  const session = context.stonecrop
  const { source } = session.database
  const bound: Record<string, unknown> = {
    [service.withPgClientKey]: session.database.forPlans(isQuery ? source.reading : source.primary),
  }
  if (service.pgSettingsKey && session.pgSettings)
    bound[service.pgSettingsKey] = {
      ...(context[service.pgSettingsKey] as object),
      ...session.pgSettings,
    }

  // Another service may lead to the same tables.
  for (const { withPgClientKey } of resolvedPreset?.pgServices?.slice(1) ?? []) {
    const lender = context[withPgClientKey] as WithPgClient
    if (restrictedLenders.has(lender)) continue
    const restricted: WithPgClient = (settings, work) =>
      lender(settings, (db) => work(restrictClient(session, db)))
    restrictedLenders.add(restricted)
    bound[withPgClientKey] = restricted
  }
  Object.assign(context, bound)
}

/** Holds one of the caller's share of subscriptions for as long as the subscription lasts. */
async function runSubscription(
  execute: Execute,
  { requestContext }: GrafastExecutionArgs,
  session: Session,
): Promise<unknown> {
  // Grafserv would answer in parts, with no bound on what a slow caller leaves unread.
  if (requestContext?.http && !requestContext.stonecropIsStream) {
    throw new StonecropError(
      'VALIDATION',
      'A subscription is answered with server-sent events. Send the header "Accept: text/event-stream".',
    )
  }
  const release = session.shares.takeSubscription(session.shareholder)
  try {
    const results = await execute()
    if (isAsyncIterable(results))
      return mapResults(results as AsyncIterable<ExecutionResult>, (result) => result, release)
    release()
    return results
  } catch (error) {
    release()
    throw error
  }
}

function runAdmitted(execute: Execute, args: GrafastExecutionArgs, operation: Operation): unknown {
  const session = (args.contextValue as Context).stonecrop
  admitOperation(session, operation)
  if (operation.kind === OperationTypeNode.SUBSCRIPTION)
    return runSubscription(execute, args, session).catch(toRefusal)
  return withOperationHooks(execute, args, operation.rootFields, session)
}

function runStitched(
  execute: Execute,
  args: GrafastExecutionArgs,
  gateway: Gateway,
  operation: Operation,
): unknown {
  const { user } = (args.contextValue as Context).stonecrop
  const others = operation.rootFields.filter(({ kind, definition }) =>
    gateway.admit(kind, definition.name, user),
  )
  if (others.length === 0 && !operation.isIntrospection) {
    args.schema = gateway.own
    return run(execute, args)
  }
  // Our own part is counted, and meets its hooks, when the gateway sends it back.
  return runAdmitted(() => gateway.run(args), args, { ...operation, rootFields: others, rows: 0 })
}

function run(execute: Execute, args: GrafastExecutionArgs): unknown {
  const application = applicationOf(args.schema)
  const operation = analyseOperation(args, application.backend.limits)
  bindConnections(application, args, operation?.kind === OperationTypeNode.QUERY)
  if (!operation) return execute()
  const gateway = gatewayOf(args.schema)
  return gateway
    ? runStitched(execute, args, gateway, operation)
    : runAdmitted(execute, args, operation)
}

function toRefusal(error: unknown): { errors: GraphQLError[] } {
  if (!(error instanceof StonecropError)) throw error
  return { errors: [toGraphQLError(error) as GraphQLError] }
}

function runOrRefuse(execute: Execute, args: GrafastExecutionArgs): unknown {
  try {
    return run(execute, args)
  } catch (error) {
    return toRefusal(error)
  }
}

/** Grafast's middleware for `execute` and `subscribe`. */
function admitAndRun<Result>(
  next: () => Result,
  { args }: { args: GrafastExecutionArgs },
): Result | { errors: GraphQLError[] } {
  const context = args.contextValue as Context
  if (failures.has(context))
    return { errors: [locatedError(toGraphQLError(failures.get(context)), undefined)] }
  const { registry } = applicationOf(args.schema)
  const hasDirectives = withoutDirectives(args.document, registry) !== args.document
  if (!hasDirectives) return runOrRefuse(next, args) as Result
  return withDirectives(() => runOrRefuse(next, args), args) as Result
}

export const operationMiddleware: NonNullable<GraphileConfig.Plugin['grafast']>['middleware'] = {
  async prepareArgs(next, { args }) {
    const application = applicationOf(args.schema)
    const { presetSettings } = application
    args.contextValue ??= Object.create(null)
    const context = args.contextValue as Context
    const requestContext = args.requestContext ?? {}
    let session: Session
    try {
      session = await admitCaller(application, { requestContext })
      await extendContext(context, callerRequestOf(requestContext), application)
    } catch (error) {
      // Thrown from here, Grafserv would show the caller its message.
      failures.set(context, error)
      return next()
    }
    context.stonecrop = session
    if (!presetSettings) return next()
    const prepared = await presetSettings.ask(context, next)
    context.stonecrop = presetSettings.adopt(session, context)
    return prepared
  },
  execute: admitAndRun,
  subscribe: admitAndRun,
}
