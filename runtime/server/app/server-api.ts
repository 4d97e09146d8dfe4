import type { StonecropApi } from '../registry/api.ts'
import type { CallerRequest } from '../registry/callers.ts'
import { createApi } from '../write/actions/api.ts'
import { commitAction } from '../write/actions/transaction.ts'
import { admit } from './admission.ts'
import type { Application } from './application.ts'
import { currentApplication } from './current.ts'

/** @param request absent for work that no request asked for, which starts as a Guest's */
export function createPoolApi(
  findApplication: () => Promise<Application>,
  request?: CallerRequest,
): StonecropApi {
  const requestContext = request && { stonecropCaller: request }
  return createApi({
    async read(actAs, work) {
      const session = await admit(await findApplication(), { requestContext, actAs })
      return session.database.read((db) => work(db, session))
    },
    async act(actAs, call, requestId) {
      const session = await admit(await findApplication(), { requestContext, actAs, isWrite: true })
      return commitAction(session, call, requestId)
    },
  })
}

/**
 * The API's reads and actions as typed functions, acting as the user of the request.
 * With no request they act as a Guest, so follow with `.as(user)` or `.asAdministrator()`.
 *
 * @example const open = await useStonecropServer().asAdministrator().count('Task', { filters: { done: false } })
 */
export function useStonecropServer(request?: CallerRequest): StonecropApi {
  return createPoolApi(currentApplication, request)
}
