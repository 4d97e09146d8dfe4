import type { JsonObject } from '../../schema/json.ts'
import type { DoctypeName, DoctypeRecord } from '../../schema/record.ts'
import type { AbilityFactory, CallerRequest, PgSettingsHook, UserResolver } from './callers.ts'
import type { FetchHandler } from './fetch-handlers.ts'
import type { ContextFactory, OperationHooks } from './graphql.ts'
import type { ActionHandler, DoctypeHooks } from './handlers.ts'
import { sharedRegistry } from './registry.ts'

/**
 * Supplies the code of actions that have `"handler": name`.
 *
 * @example
 * registerHandler<'Sales Order'>('submitOrder', async (args, { record, stonecrop }) => {
 *   await stonecrop.save('Invoice', { data: { order: record.id } })
 * })
 */
export function registerHandler<Name extends DoctypeName = never>(
  name: string,
  handler: ActionHandler<[Name] extends [never] ? JsonObject : DoctypeRecord<Name>>,
): void {
  sharedRegistry.actionHandlers.set(name, handler as ActionHandler)
}

/**
 * Runs code around every write of a doctype's records, whichever action or parent the write comes
 * through.
 *
 * @example
 * registerHooks('Customer', {
 *   beforeWrite({ record }) {
 *     record.email = record.email?.toLowerCase()
 *   },
 * })
 */
export function registerHooks<Name extends DoctypeName>(
  doctype: Name,
  hooks: DoctypeHooks<DoctypeRecord<Name>>,
): void {
  sharedRegistry.addDoctypeHooks(doctype, hooks as DoctypeHooks)
}

/**
 * Supplies the loader of links that have `"fetch": { "method": "custom", "handler": name }`.
 *
 * @example
 * registerFetchHandler('openOrders', async (pgClient, customer) => {
 *   const { rows } = await pgClient.query({
 *     text: 'select id from sales_order where customer = $1',
 *     values: [customer.id],
 *   })
 *   return rows
 * })
 */
export function registerFetchHandler(name: string, handler: FetchHandler): void {
  sharedRegistry.fetchHandlers.set(name, handler)
}

/**
 * Tells Stonecrop who makes each request. Return nothing for a caller whom the app does not know.
 *
 * @example defineStonecropUser(async event => (await getUserSession(event)).user)
 */
export function defineStonecropUser<Request extends CallerRequest = CallerRequest>(
  resolve: UserResolver<Request>,
): UserResolver<Request> {
  sharedRegistry.userResolver = resolve as UserResolver
  return resolve
}

/**
 * Gives callers rules from CASL, which add to those of the doctype files. Return an ability, its
 * builder or its rules.
 *
 * @example
 * defineStonecropAbility((user) => {
 *   const { can, rules } = new AbilityBuilder(createMongoAbility)
 *   can('read', 'Sales Order', { createdBy: user.id })
 *   return rules
 * })
 */
export function defineStonecropAbility(build: AbilityFactory): AbilityFactory {
  sharedRegistry.ability = build
  return build
}

/**
 * Passes the caller on to PostgreSQL, for a database with row-level security of its own. Each read
 * then runs in a transaction.
 *
 * @example definePgSettings(user => ({ 'role': 'app_user', 'app.user_id': user.id ?? '' }))
 */
export function definePgSettings(settingsOf: PgSettingsHook): PgSettingsHook {
  sharedRegistry.pgSettings = settingsOf
  return settingsOf
}

/**
 * Adds to the context of every GraphQL operation, for local schemas, remote hooks and plans.
 * Factories run in the order of their definition.
 *
 * @example
 * export default defineGraphQLContext(event => ({ tenant: event.headers.get('x-tenant') }))
 */
export function defineGraphQLContext<
  Context extends object,
  Request extends CallerRequest = CallerRequest,
>(factory: ContextFactory<Request, Context>): ContextFactory<Request, Context> {
  sharedRegistry.contextFactories.push(factory as unknown as ContextFactory)
  return factory
}

/**
 * Runs code around a root field of the GraphQL API, or with `*` around every one.
 *
 * @example
 * registerOperationHooks('stonecropSearch', {
 *   beforeQuery: ({ user, args }) => audit(user.id, args.text),
 * })
 */
export function registerOperationHooks(field: string, hooks: OperationHooks): void {
  sharedRegistry.addOperationHooks(field, hooks)
}
