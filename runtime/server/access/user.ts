import { StonecropError } from '../../schema/errors.ts'

/** Whoever makes a request. */
export interface StonecropUser {
  id: string | null
  roles: readonly string[]
  [claim: string]: unknown
}

export const ADMINISTRATOR_ROLE = 'Administrator'

export const ADMINISTRATOR: StonecropUser = Object.freeze({ id: 'Administrator', roles: Object.freeze([ADMINISTRATOR_ROLE]) })
export const GUEST: StonecropUser = Object.freeze({ id: null, roles: Object.freeze(['Guest']) })

export const isAdministrator = (user: StonecropUser): boolean => user.roles.includes(ADMINISTRATOR_ROLE)

/** @param what completes "You may not …" */
export function refusal(user: StonecropUser, what: string): StonecropError {
  return user.id === null ? new StonecropError('UNAUTHENTICATED', `Sign in to ${what}.`) : new StonecropError('FORBIDDEN', `You may not ${what}.`)
}

/** Nothing is allowed, except to an Administrator. */
export function requireAdministrator(user: StonecropUser, what: string): void {
  if (!isAdministrator(user)) throw refusal(user, what)
}
