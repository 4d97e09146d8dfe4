import type { GraphQLDirective } from 'postgraphile/graphql'
import type { Doctype } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import type { AbilityFactory, PgSettingsHook, UserResolver } from './callers.ts'
import type { FetchHandler } from './fetch-handlers.ts'
import type { ContextFactory, DirectiveHandler, OperationHooks } from './graphql.ts'
import type { ActionHandler, DoctypeHooks } from './handlers.ts'

interface RegisteredDirective {
  definition: GraphQLDirective
  handler: DirectiveHandler
}

/** The app's own code: its handlers and hooks, and how it tells who a caller is. */
export class Registry {
  readonly actionHandlers = new Map<string, ActionHandler>()
  /** The key is the `lookupKey` of the name or slug that the hooks were registered for. */
  readonly doctypeHooks = new Map<string, DoctypeHooks[]>()
  readonly fetchHandlers = new Map<string, FetchHandler>()
  /** The key is the name of a root field, or `*`. */
  readonly operationHooks = new Map<string, OperationHooks[]>()
  readonly directives = new Map<string, RegisteredDirective>()
  readonly contextFactories: ContextFactory[] = []
  userResolver: UserResolver | undefined
  ability: AbilityFactory | undefined
  pgSettings: PgSettingsHook | undefined

  addDoctypeHooks(doctype: string, hooks: DoctypeHooks): void {
    const key = lookupKey(doctype)
    const earlier = this.doctypeHooks.get(key) ?? []
    this.doctypeHooks.set(key, [...earlier, hooks])
  }

  hooksOf({ name, slug }: Pick<Doctype, 'name' | 'slug'>): DoctypeHooks[] {
    if (this.doctypeHooks.size === 0) return []
    const keys = new Set([lookupKey(name), lookupKey(slug)])
    return [...keys].flatMap((key) => this.doctypeHooks.get(key) ?? [])
  }

  addOperationHooks(field: string, hooks: OperationHooks): void {
    const earlier = this.operationHooks.get(field) ?? []
    this.operationHooks.set(field, [...earlier, hooks])
  }
}

/**
 * The registry that `registerHandler` and its siblings fill. The app's files call them before any
 * application exists. So every application holds this one registry, and also sees what is
 * registered later.
 */
export const sharedRegistry = new Registry()
