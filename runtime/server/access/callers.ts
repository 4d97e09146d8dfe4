import type { IncomingMessage } from 'node:http'
import { SetupError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import { log } from '../log.ts'
import { isFromDeveloper } from './loopback.ts'
import { ADMINISTRATOR, GUEST, type StonecropUser } from './user.ts'

/** What is known of a request. In a Nuxt app it is the H3 event. */
export interface CallerRequest {
  headers: Headers
  node?: { req: IncomingMessage }
}

type MaybeUser = StonecropUser | null | undefined
export type UserResolver<Request extends CallerRequest = CallerRequest> = (request: Request) => MaybeUser | Promise<MaybeUser>

export interface AuthOptions {
  /** Tells the developer's own requests, which are an Administrator's. `false` has no such path, as in production. */
  developer?: false | ((request: CallerRequest) => boolean)
}

/** Says who makes a request, or who runs an operation in process if there is no request. */
export type Identify = (request: CallerRequest | undefined) => StonecropUser | Promise<StonecropUser>

let resolver: UserResolver | undefined

/**
 * Tells Stonecrop who makes each request. Return nothing for a caller whom the app does not know.
 *
 * @example defineStonecropUser(async event => (await getUserSession(event)).user)
 */
export function defineStonecropUser<Request extends CallerRequest = CallerRequest>(resolve: UserResolver<Request>): UserResolver<Request> {
  resolver = resolve as UserResolver
  return resolve
}

function checkUser(user: StonecropUser): StonecropUser {
  // With a string for roles, `includes` would find "Administrator" inside another word.
  if (!Array.isArray(user.roles) || !['string', 'number'].includes(typeof user.id)) {
    throw new TypeError(`defineStonecropUser must return { id, roles: [...] } or nothing, not ${show(user)}.`)
  }
  return { ...user, id: String(user.id) }
}

const isLocalRequest = (request: CallerRequest): boolean => request.node !== undefined && isFromDeveloper(request.node.req)

export function createIdentify(auth: boolean | AuthOptions = true): Identify {
  if (auth === false) {
    log.warn('Authentication is off: every caller is an Administrator.')
    return () => ADMINISTRATOR
  }
  const { developer = process.env.NODE_ENV !== 'production' && isLocalRequest } = auth === true ? {} : auth
  if (!developer && !resolver) {
    throw new SetupError('There is no way to identify callers, so nobody could get in. Call defineStonecropUser() in a file of server/stonecrop/, '
      + 'or make every caller an Administrator with `auth: false` (for `stonecrop serve`, --no-auth).')
  }
  if (developer) log.info('Development: a caller on this machine is an Administrator.')
  return async (request) => {
    const user = request && await resolver?.(request)
    if (user) return checkUser(user)
    return developer && (!request || developer(request)) ? ADMINISTRATOR : GUEST
  }
}
