import type { IncomingMessage } from 'node:http'
import type { PgExecutorContext } from 'postgraphile/@dataplan/pg'
import { SafeError, type GrafastExecutionArgs } from 'postgraphile/grafast'
import type { DocumentNode, GraphQLError } from 'postgraphile/graphql'
import { StonecropError } from '../../schema/errors.ts'
import { isObject, mayLoseDigits, parseJson } from '../../schema/json.ts'
import type { CallerRequest, Identify } from '../access/callers.ts'
import { requireAdministrator } from '../access/user.ts'
import { lenderOf, type PgService } from '../database/service.ts'
import { limitError, type Limits } from '../limits.ts'
import { askForRows } from '../read/statement.ts'
import type { Backend, Session } from '../session.ts'
import { toGraphQLError } from './errors.ts'
import { checkDocumentSize, measureOperation, type OperationArguments } from './operation-limits.ts'
import { allowsShortcuts, takeShortcut } from './shortcut.ts'

/** What stands behind a schema that the plugin built. */
export interface SchemaState {
  backend: Backend
  identify: Identify
  service: PgService
  hasShortcuts?: boolean
}

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace
  namespace Grafast {
    interface Context {
      /** The caller, and the state of their request. */
      stonecrop: Session
    }
    interface RequestContext {
      /** Passed to the user resolver in place of the plain request. */
      stonecropCaller: CallerRequest
    }
  }
}

export const schemaStates = new WeakMap<OperationArguments['schema'], SchemaState>()

/** Most requests never have their headers read, and building them is not free. */
class NodeCallerRequest implements CallerRequest {
  readonly node: CallerRequest['node']
  readonly #raw: Readonly<Record<string, string>>
  #headers: Headers | undefined

  constructor(raw: Readonly<Record<string, string>>, node: { req: IncomingMessage } | undefined) {
    this.#raw = raw
    this.node = node
  }

  get headers(): Headers {
    return this.#headers ??= new Headers(Object.entries(this.#raw).filter(([name]) => !name.startsWith(':')))
  }
}

function callerRequestOf({ stonecropCaller, http, node, ws }: Partial<Grafast.RequestContext> = {}): CallerRequest | undefined {
  return stonecropCaller ?? (http || ws ? new NodeCallerRequest(http?.headers ?? {}, node) : undefined)
}

/** Grafserv takes the status of a refusal from a SafeError. */
export function toHttpRefusal({ message, code }: StonecropError, statusCode: number): SafeError {
  return new SafeError(message, { code, statusCode })
}

export const bodyTooLarge = (limits: Limits): SafeError => toHttpRefusal(limitError(limits, 'bodyBytes', 'The size of this request'), 413)

const isOwnField = (name: string): boolean => name.startsWith('stonecrop') || name === '__typename'

/** Single-operation documents that use only our own fields, whose cost does not depend on variables. */
const admitted = new WeakSet<DocumentNode>()

function admit(args: OperationArguments, session: Session): void {
  if (admitted.has(args.document)) return
  const measure = measureOperation(args, session.limits)
  if (!measure) return
  if ([...measure.fields].every(isOwnField)) {
    if (args.document.definitions.length === 1) admitted.add(args.document)
    return
  }
  requireAdministrator(session.user, 'use the typed schema')
  askForRows(session, measure.rows)
}

function tryShortcut(args: GrafastExecutionArgs): unknown {
  const state = schemaStates.get(args.schema)!
  if (!args.requestContext?.http || !(state.hasShortcuts ??= allowsShortcuts(args.schema, args.resolvedPreset!))) return undefined
  const context = args.contextValue as Grafast.Context
  const { withPgClientKey, pgSettingsKey } = state.service
  return takeShortcut(args, context.stonecrop, lenderOf({ withPgClient: context[withPgClientKey], pgSettings: pgSettingsKey ? context[pgSettingsKey] : null } as PgExecutorContext))
}

/** Names the caller of each request, and refuses those that are too large before any work is done. */
export function createRequestMiddleware(limits: Limits): Pick<GraphileConfig.Plugin, 'grafast' | 'grafserv'> {
  const gate = <Result>(next: () => Result, { args }: { args: OperationArguments & { contextValue?: unknown } }): Result | { errors: GraphQLError[] } => {
    try {
      admit(args, (args.contextValue as Grafast.Context).stonecrop)
    }
    catch (error) {
      if (!(error instanceof StonecropError)) throw error
      return { errors: [toGraphQLError(error) as GraphQLError] }
    }
    return next()
  }

  return {
    grafast: {
      middleware: {
        prepareArgs(next, { args }) {
          const { backend, identify } = schemaStates.get(args.schema)!
          const begin = (user: Session['user']): ReturnType<typeof next> => {
            Object.assign(args.contextValue ??= Object.create(null), { stonecrop: { ...backend, user, rowsAsked: 0 } })
            return next()
          }
          const user = identify(callerRequestOf(args.requestContext))
          return user instanceof Promise ? user.then(begin) : begin(user)
        },
        execute: (next, event) => gate(() => tryShortcut(event.args) as ReturnType<typeof next> | undefined ?? next(), event),
        subscribe: gate,
      },
    },
    grafserv: {
      middleware: {
        processRequest(next, { requestDigest }) {
          const { getBody } = requestDigest
          requestDigest.getBody = async () => {
            if (Number(requestDigest.headers['content-length']) > limits.bodyBytes) throw bodyTooLarge(limits)
            try {
              const body = await getBody()
              const text = body.type === 'buffer' ? body.buffer.toString() : body.type === 'text' ? body.text : ''
              // Grafserv's own JSON.parse would round a number such as 9007199254740993.
              const exact = /^\s*\{\s*"/.test(text) ? mayLoseDigits(text) && parseJson(text) : undefined
              return isObject(exact) ? { type: 'json', json: exact as never } : body.type === 'json' ? body : { type: 'text', text }
            }
            catch (error) {
              throw (error as { statusCode?: number }).statusCode === 413 ? bodyTooLarge(limits) : error
            }
          }
          return next()
        },
        processGraphQLRequestBody(next, { body }) {
          try {
            if (typeof body.query === 'string') checkDocumentSize(body.query, limits)
          }
          catch (error) {
            throw error instanceof StonecropError ? toHttpRefusal(error, 400) : error
          }
          return next()
        },
      },
    },
  }
}
