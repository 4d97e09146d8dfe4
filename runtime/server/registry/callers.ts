import type { IncomingMessage } from 'node:http'
import type { PgSettings } from '../database/transaction.ts'

/**
 * Whoever makes a request. A Guest has the id null. Any other key is a claim, which access rules
 * can read through `$user`.
 */
export interface StonecropUser {
  id: string | null
  roles: readonly string[]
  [claim: string]: unknown
}

/** What is known of a request. In a Nuxt app it is the H3 event. */
export interface CallerRequest {
  headers: Headers
  node?: { req: IncomingMessage }
}

type MaybeUser = StonecropUser | null | undefined
export type UserResolver<Request extends CallerRequest = CallerRequest> = (
  request: Request,
) => MaybeUser | Promise<MaybeUser>

/** A rule as CASL keeps it. */
export interface AbilityRule {
  action: string | readonly string[]
  subject?: unknown
  fields?: string | readonly string[]
  conditions?: unknown
  inverted?: boolean
}

type Ability = { rules: readonly AbilityRule[] } | readonly AbilityRule[] | null | undefined
export type AbilityFactory = (user: StonecropUser) => Ability | Promise<Ability>

export type PgSettingsHook = (
  user: StonecropUser,
) => PgSettings | undefined | Promise<PgSettings | undefined>
