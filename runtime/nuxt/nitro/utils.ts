import type { H3Event } from 'h3'
import { createPoolApi } from '../../server/app/server-api.ts'
import type { StonecropApi } from '../../server/registry/api.ts'
import type { UserResolver } from '../../server/registry/callers.ts'
import type { ContextFactory } from '../../server/registry/graphql.ts'
import {
  defineGraphQLContext as defineContext,
  defineStonecropUser as defineUser,
} from '../../server/registry/register.ts'
import { useRunningServer } from './load-server.ts'

/**
 * The API's reads and actions as typed functions, acting as the user of the request.
 * With no event they act as a Guest, so follow with `.as(user)` or `.asAdministrator()`.
 *
 * @example
 * export default defineEventHandler((event) =>
 *   useStonecropServer(event).getRecords('Task', { filters: { completed: false } }),
 * )
 */
export function useStonecropServer(event?: H3Event): StonecropApi {
  return createPoolApi(useRunningServer, event)
}

/**
 * Tells Stonecrop who makes each request. Return nothing for a caller whom the app does not know.
 *
 * @example export default defineStonecropUser(async event => (await getUserSession(event)).user)
 */
export const defineStonecropUser: (resolve: UserResolver<H3Event>) => UserResolver<H3Event> =
  defineUser

/**
 * Adds to the context of every GraphQL operation.
 *
 * @example export default defineGraphQLContext(async event => ({ session: await getUserSession(event) }))
 */
export const defineGraphQLContext: <Context extends object>(
  factory: ContextFactory<H3Event, Context>,
) => ContextFactory<H3Event, Context> = defineContext
