import type { StonecropUser } from './user.ts'

export type PgSettings = Record<string, string | undefined>
export type PgSettingsHook = (user: StonecropUser) => PgSettings | undefined | Promise<PgSettings | undefined>

let hook: PgSettingsHook | undefined

/**
 * Passes the caller on to PostgreSQL, for a database with row-level security of its own. Each read then runs in a transaction.
 *
 * @example definePgSettings(user => ({ 'role': 'app_user', 'app.user_id': user.id ?? '' }))
 */
export function definePgSettings(settingsOf: PgSettingsHook): PgSettingsHook {
  return hook = settingsOf
}

export const pgSettingsOf: PgSettingsHook = user => hook?.(user)
