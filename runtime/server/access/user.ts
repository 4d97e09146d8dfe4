import { StonecropError } from '../../schema/errors.ts'

/** Whoever makes a request. */
export interface StonecropUser {
  id: string | null
  roles: readonly string[]
  [claim: string]: unknown
}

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
  return user.id === null
    ? new StonecropError('UNAUTHENTICATED', `Sign in to ${what}.`)
    : new StonecropError('FORBIDDEN', `You may not ${what}.`)
}

export function foreignWrite(): StonecropError {
  return new StonecropError(
    'FORBIDDEN',
    'A page of another origin may not write here. If it is yours, add it to STONECROP_TRUSTED_ORIGINS.',
  )
}
