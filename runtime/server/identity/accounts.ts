import { randomUUID } from 'node:crypto'
import type { Account } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import { queryRows, type Database } from '../database/sql.ts'
import type { StonecropUser } from '../registry/callers.ts'

export const MIN_PASSWORD_LENGTH = 8
export const MAX_PASSWORD_LENGTH = 128
const LONGEST_TEXT = 200

export interface AccountChange {
  email: unknown
  name?: unknown
  roles?: unknown
  password?: unknown
}

export const isPlainText = (value: unknown): value is string =>
  typeof value === 'string' &&
  value.length <= LONGEST_TEXT &&
  value.isWellFormed() &&
  !/\p{Cc}/u.test(value)

function refuse(field: string, message: string): never {
  throw new StonecropError('VALIDATION', message, { fieldErrors: { [field]: message } })
}

/** An account's id is its address, which reads well in `createdBy` and in history. */
export function toAccountId(email: unknown): string {
  const id = isPlainText(email) ? email.trim().toLowerCase() : ''
  return /^[\w'+-]+(?:\.[\w'+-]+)*@(?:[a-z\d][a-z\d-]*\.)+[a-z]{2,}$/.test(id)
    ? id
    : refuse(
        'email',
        `An account needs an email address such as ada@example.com, not ${show(email)}.`,
      )
}

export function checkPassword(password: unknown): string {
  const isSound =
    typeof password === 'string' &&
    password.length >= MIN_PASSWORD_LENGTH &&
    password.length <= MAX_PASSWORD_LENGTH
  return isSound
    ? password
    : refuse(
        'password',
        `A password needs ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`,
      )
}

function checkDetails({
  name,
  roles,
}: AccountChange): [name: string | null, roles: string[] | null] {
  if (name !== undefined && !isPlainText(name))
    refuse('name', `A name is plain text of up to ${LONGEST_TEXT} characters, not ${show(name)}.`)
  if (roles !== undefined && !(Array.isArray(roles) && roles.every(isPlainText)))
    refuse('roles', `Roles are a list of names, not ${show(roles)}.`)
  return [
    name?.trim() || null,
    roles ? [...new Set(roles.map((role) => role.trim()).filter(Boolean))] : null,
  ]
}

/** A new password ends the account's sessions. */
async function setPassword(db: Database, id: string, password: unknown): Promise<void> {
  const { hashPassword } = await import('better-auth/crypto')
  await queryRows(
    db,
    `insert into stonecrop.auth_account (id, "accountId", "providerId", "userId", password) values ($1, $2, 'credential', $2, $3)
    on conflict ("providerId", "accountId") do update set password = excluded.password, "updatedAt" = now()`,
    [randomUUID(), id, await hashPassword(checkPassword(password))],
  )
  await queryRows(db, 'delete from stonecrop.auth_session where "userId" = $1', [id])
}

export const userNotFoundError = (id: string): StonecropError =>
  new StonecropError(
    'NOT_FOUND',
    `There is no user ${show(id)}. Create one with: stonecrop user add`,
  )

/** An account with no password gets in by OIDC or by an API key. Returns its id. */
export function saveAccount(
  connection: Database,
  change: AccountChange,
  isNew: boolean,
): Promise<string> {
  const id = toAccountId(change.email)
  const text = isNew
    ? "insert into stonecrop.auth_user (id, email, name, roles) values ($1, $1, coalesce($2, $1), coalesce($3::text[], '{}')) on conflict do nothing returning id"
    : 'update stonecrop.auth_user set name = coalesce($2, name), roles = coalesce($3, roles), "updatedAt" = now() where id = $1 returning id'
  return connection.withTransaction(async (db) => {
    const saved = await queryRows(db, text, [id, ...checkDetails(change)])
    if (saved.length === 0)
      throw isNew ? refuse('email', `There is a user ${show(id)} already.`) : userNotFoundError(id)
    if (change.password !== undefined) await setPassword(db, id, change.password)
    return id
  })
}

export async function removeAccount(db: Database, id: string): Promise<void> {
  if (
    (await queryRows(db, 'delete from stonecrop.auth_user where id = $1 returning id', [id]))
      .length === 0
  )
    throw userNotFoundError(id)
}

export function listAccounts(db: Database): Promise<readonly Account[]> {
  return queryRows(
    db,
    `select email, name, roles, exists (select from stonecrop.auth_account a where a."userId" = u.id and password is not null) as "hasPassword",
      (select coalesce(json_agg(json_build_object('id', k.id, 'name', k.name, 'createdAt', k.created_at) order by k.created_at), '[]') from stonecrop.api_key k where k.user_id = u.id) as keys
    from stonecrop.auth_user u order by email`,
  )
}

export async function findUser(db: Database, id: string): Promise<StonecropUser | undefined> {
  const [user] = await queryRows<StonecropUser>(
    db,
    'select id, email, name, roles from stonecrop.auth_user where id = $1',
    [id],
  )
  return user && Object.freeze({ ...user, roles: Object.freeze(user.roles) })
}

export async function hasAccounts(
  db: Database,
  table: 'auth_user' | 'api_key' = 'auth_user',
): Promise<boolean> {
  return (await queryRows(db, `select from stonecrop.${table} limit 1`)).length > 0
}
