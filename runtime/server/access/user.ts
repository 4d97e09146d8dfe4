import { StonecropError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import type { StonecropUser } from '../registry/callers.ts'

export const ADMINISTRATOR_ROLE = 'Administrator'

export const ADMINISTRATOR: StonecropUser = Object.freeze({
  id: 'Administrator',
  roles: Object.freeze([ADMINISTRATOR_ROLE]),
})
export const GUEST: StonecropUser = Object.freeze({ id: null, roles: Object.freeze(['Guest']) })

export const isAdministrator = (user: StonecropUser): boolean =>
  user.roles.includes(ADMINISTRATOR_ROLE)

/** @param what completes "You may not …" */
export function refusal(user: StonecropUser, what: string): StonecropError {
  if (user.id === null) return new StonecropError('UNAUTHENTICATED', `Sign in to ${what}.`)
  return new StonecropError('FORBIDDEN', `You may not ${what}.`)
}

export function crossOriginWriteError(): StonecropError {
  return new StonecropError(
    'FORBIDDEN',
    'A page of another origin may not write here. If it is yours, add it to STONECROP_TRUSTED_ORIGINS.',
  )
}

/** Checks a user that the app's code gave, and returns a copy whose id is a string. */
export function checkUser(user: StonecropUser): StonecropUser {
  // With a string for roles, `includes` would find "Administrator" inside another word.
  const hasRoleList = Array.isArray(user.roles)
  const hasId = typeof user.id === 'string' || typeof user.id === 'number'
  if (!hasRoleList || !hasId) {
    throw new TypeError(`A user must be { id, roles: [...] }, not ${show(user)}.`)
  }
  return { ...user, id: String(user.id) }
}
