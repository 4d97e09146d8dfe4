import type { GraphQLDirective } from 'postgraphile/graphql'
import type { Doctype } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import type { AbilityFactory, PgSettingsHook, UserResolver } from './callers.ts'
import type { FetchHandler } from './fetch-handlers.ts'
import type { ContextFactory, DirectiveHandler, OperationHooks } from './graphql.ts'
import type { ActionHandler, DoctypeHooks } from './handlers.ts'

/** The app's own code: its handlers and hooks, and how it tells who a caller is. */
export class Registry {
  readonly actionHandlers = new Map<string, ActionHandler>()
  /** By the lookup key of the name or slug that they were registered for. */
  readonly doctypeHooks = new Map<string, DoctypeHooks[]>()
  readonly fetchHandlers = new Map<string, FetchHandler>()
  /** By the name of a root field, or `*`. */
  readonly operationHooks = new Map<string, OperationHooks[]>()
  readonly directives = new Map<
    string,
    { definition: GraphQLDirective; handler: DirectiveHandler }
  >()
  readonly contextFactories: ContextFactory[] = []
  userResolver: UserResolver | undefined
  ability: AbilityFactory | undefined
  pgSettings: PgSettingsHook | undefined

  addDoctypeHooks(doctype: string, hooks: DoctypeHooks): void {
    const key = lookupKey(doctype)
    this.doctypeHooks.set(key, [...(this.doctypeHooks.get(key) ?? []), hooks])
  }

  hooksOf({ name, slug }: Pick<Doctype, 'name' | 'slug'>): DoctypeHooks[] {
    if (this.doctypeHooks.size === 0) return []
    const keys = new Set([lookupKey(name), lookupKey(slug)])
    return [...keys].flatMap((key) => this.doctypeHooks.get(key) ?? [])
  }

  addOperationHooks(field: string, hooks: OperationHooks): void {
    this.operationHooks.set(field, [...(this.operationHooks.get(field) ?? []), hooks])
  }
}

/**
 * The registry that `registerHandler` and its siblings fill. The app's files call them before there is
 * an application, so each application holds this one, and sees what is registered later too.
 */
export const sharedRegistry = new Registry()
