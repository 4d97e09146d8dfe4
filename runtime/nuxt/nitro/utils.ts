import type { H3Event } from 'h3'
import { defineStonecropUser as defineUser, type UserResolver } from '../../server/access/callers.ts'
import { GUEST } from '../../server/access/user.ts'
import { createPoolApi, type StonecropApi } from '../../server/api.ts'
import { loadServer } from './load-server.ts'

/**
 * The API's reads and actions as typed functions, acting as the user of the request.
 * With no event they act as a Guest, so follow with `.as(user)` or `.asAdministrator()`.
 *
 * @example export default defineEventHandler(event => useStonecropServer(event).getRecords('Task', { filters: { completed: false } }))
 */
export function useStonecropServer(event?: H3Event): StonecropApi {
  return createPoolApi(async () => {
    const { backend, identify, withDatabase } = await (await loadServer()).useServer()
    return { withDatabase, session: { ...backend, user: event ? await identify(event) : GUEST, rowsAsked: 0 } }
  })
}

/**
 * Tells Stonecrop who makes each request. Return nothing for a caller whom the app does not know.
 *
 * @example export default defineStonecropUser(async event => (await getUserSession(event)).user)
 */
export const defineStonecropUser: (resolve: UserResolver<H3Event>) => UserResolver<H3Event> = defineUser
