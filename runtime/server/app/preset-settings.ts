/**
 * A Graphile preset can give a request a database role in several ways: `pgSettings` of its
 * service, `grafast.context`, or a plugin's `prepareArgs`. Grafast asks those only for its own
 * operations, so they are asked here for every other way in.
 */
import { AsyncLocalStorage } from 'node:async_hooks'
import { IncomingMessage } from 'node:http'
import { Socket } from 'node:net'
import type { WithPgClient } from 'postgraphile/@dataplan/pg'
import { hookArgs, type GrafastExecutionArgs } from 'postgraphile/grafast'
import { GraphQLSchema, parse } from 'postgraphile/graphql'
import { messageOf, SetupError, StonecropError } from '../../schema/errors.ts'
import { rebindSession, type Session } from '../access/session.ts'
import type { PgService } from '../database/service.ts'
import type { PgSettings } from '../database/transaction.ts'

type RequestContext = Partial<Grafast.RequestContext>
type Context = Grafast.Context & Record<string, unknown>

const OWN_PLUGIN = 'StonecropPlugin'
/** The plugin that puts each service's connections and settings into the context. */
const SERVICE_PLUGIN = 'PgContextPlugin'

/**
 * Is set while the preset is being asked, whose code may itself read through `useStonecropServer`.
 */
const asking = new AsyncLocalStorage<true>()

/** The preset's code reads headers, so work that has no request is given one with none. */
function completeRequestContext(given: RequestContext = {}): RequestContext {
  const node = given.node ??
    given.stonecropCaller?.node ?? { req: new IncomingMessage(new Socket()) }
  const headers = node.req.headers as Record<string, string>
  const http = {
    method: 'POST',
    path: '',
    headers,
    getHeader: (name: string) => headers[name.toLowerCase()],
    ...given.http,
  }
  return { ...given, node, http } as RequestContext
}

export class PresetSettings {
  /** What the preset's code finds in its arguments. A command builds no schema. */
  schema = new GraphQLSchema({})
  readonly #service: PgService
  readonly #preset: GraphileConfig.ResolvedPreset
  /** The lender of each context before the preset's own code ran. */
  readonly #stockLenders = new WeakMap<object, unknown>()

  /** Undefined for a preset that has no way to give settings. */
  static of(preset: GraphileConfig.ResolvedPreset, service: PgService): PresetSettings | undefined {
    const hasMiddleware = preset.plugins.some(
      ({ name, grafast }) =>
        name !== OWN_PLUGIN && name !== SERVICE_PLUGIN && grafast?.middleware?.prepareArgs,
    )
    return hasMiddleware || preset.grafast?.context || service.pgSettings
      ? new PresetSettings(preset, service)
      : undefined
  }

  private constructor(preset: GraphileConfig.ResolvedPreset, service: PgService) {
    this.#service = service
    // It stands in for our plugin, whose own middleware would admit the caller a second time.
    const standIn: GraphileConfig.Plugin = {
      name: OWN_PLUGIN,
      grafast: {
        middleware: {
          prepareArgs: (next, { args }) => this.ask(args.contextValue as Context, next),
        },
      },
    }
    const plugins = preset.plugins.map((plugin) => (plugin.name === OWN_PLUGIN ? standIn : plugin))
    if (!plugins.includes(standIn)) plugins.push(standIn)
    // Grafast keeps a preset's middleware under a symbol, which this copy must leave behind.
    const settings = Object.fromEntries(Object.entries(preset)) as GraphileConfig.ResolvedPreset
    this.#preset = { ...settings, plugins }
  }

  /** Runs the part of Grafast's middleware in which the preset's code fills a context. */
  ask<Result>(context: Context, next: () => Result): Result {
    this.#stockLenders.set(context, context[this.#service.withPgClientKey])
    return asking.run(true, next)
  }

  /** The session, with what the preset's code has put into a context. */
  adopt(session: Session, context: Context): Session {
    const { withPgClientKey, pgSettingsKey } = this.#service
    const settings = pgSettingsKey ? (context[pgSettingsKey] as PgSettings | undefined) : undefined
    const lender = context[withPgClientKey] as WithPgClient
    const isReplaced = lender !== this.#stockLenders.get(context)
    return rebindSession(
      session,
      settings,
      isReplaced ? { primary: lender, reading: lender } : session.database.source,
    )
  }

  /**
   * If the preset's code throws, the session has no database. It can still serve a route that needs
   * none, such as sign-in.
   */
  async applyTo(session: Session, given: RequestContext | undefined): Promise<Session> {
    if (asking.getStore()) return session
    const contextValue = { stonecrop: session }
    const args = {
      schema: this.schema,
      document: parse('{ __typename }'),
      contextValue,
      resolvedPreset: this.#preset,
      requestContext: completeRequestContext(given),
    }
    try {
      const prepared = await hookArgs(args as unknown as GrafastExecutionArgs)
      return this.adopt(session, prepared.contextValue as Context)
    } catch (cause) {
      const message = `The preset's context could not be made outside GraphQL, so its pgSettings are unknown (${messageOf(cause)}). Give them with definePgSettings().`
      const error = cause instanceof StonecropError ? cause : new SetupError(message, { cause })
      const refuse = (): Promise<never> => Promise.reject(error)
      return rebindSession(session, undefined, { primary: refuse, reading: refuse })
    }
  }
}
