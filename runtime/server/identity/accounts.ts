import { randomUUID } from 'node:crypto'
import type { Account } from '../../schema/api.ts'
import { StonecropError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import { queryRows, type Database } from '../database/sql.ts'
import type { StonecropUser } from '../registry/callers.ts'

export const MIN_PASSWORD_LENGTH = 8
export const MAX_PASSWORD_LENGTH = 128
const MAX_TEXT_LENGTH = 200

const EMAIL_ADDRESS = /^[\w'+-]+(?:\.[\w'+-]+)*@(?:[a-z\d][a-z\d-]*\.)+[a-z]{2,}$/

const INSERT_USER = `
  insert into stonecrop.auth_user (id, email, name, roles)
  values ($1, $1, coalesce($2, $1), coalesce($3::text[], '{}'))
  on conflict do nothing
  returning id`

const UPDATE_USER = `
  update stonecrop.auth_user
  set name = coalesce($2, name), roles = coalesce($3, roles), "updatedAt" = now()
  where id = $1
  returning id`

/** What a request or a command asks to change. Nothing in it has been checked yet. */
export interface AccountChange {
  email: unknown
  name?: unknown
  roles?: unknown
  password?: unknown
}

/** Whether a value is a short, well-formed text with no control characters. */
export function isPlainText(value: unknown): value is string {
  return (
    typeof value === 'string' &&
    value.length <= MAX_TEXT_LENGTH &&
    value.isWellFormed() &&
    !/\p{Cc}/u.test(value)
  )
}

function fieldError(field: string, message: string): StonecropError {
  return new StonecropError('VALIDATION', message, { fieldErrors: { [field]: message } })
}

export function userNotFoundError(id: string): StonecropError {
  return new StonecropError(
    'NOT_FOUND',
    `There is no user ${show(id)}. Create one with: stonecrop user add`,
  )
}

/** An account's id is its email address, which reads well in `createdBy` and in history. */
export function toAccountId(email: unknown): string {
  const id = isPlainText(email) ? email.trim().toLowerCase() : ''
  if (EMAIL_ADDRESS.test(id)) return id
  throw fieldError(
    'email',
    `An account needs an email address such as ada@example.com, not ${show(email)}.`,
  )
}

export function checkPassword(password: unknown): string {
  const isValid =
    typeof password === 'string' &&
    password.length >= MIN_PASSWORD_LENGTH &&
    password.length <= MAX_PASSWORD_LENGTH
  if (isValid) return password
  throw fieldError(
    'password',
    `A password needs ${MIN_PASSWORD_LENGTH} to ${MAX_PASSWORD_LENGTH} characters.`,
  )
}

/** Null means that the account keeps its name, or is named after its address if it is new. */
function parseName(name: unknown): string | null {
  if (name === undefined) return null
  if (!isPlainText(name)) {
    throw fieldError(
      'name',
      `A name is plain text of up to ${MAX_TEXT_LENGTH} characters, not ${show(name)}.`,
    )
  }
  return name.trim() || null
}

/** Null means that the account keeps its roles, or has none if it is new. */
function parseRoles(roles: unknown): string[] | null {
  if (roles === undefined) return null
  if (!Array.isArray(roles) || !roles.every(isPlainText)) {
    throw fieldError('roles', `Roles are a list of names, not ${show(roles)}.`)
  }
  const names = roles.map((role) => role.trim()).filter(Boolean)
  return [...new Set(names)]
}

/** A new password ends the account's sessions. */
async function setPassword(db: Database, id: string, password: unknown): Promise<void> {
  const { hashPassword } = await import('better-auth/crypto')
  const passwordHash = await hashPassword(checkPassword(password))
  await queryRows(
    db,
    `insert into stonecrop.auth_account (id, "accountId", "providerId", "userId", password)
    values ($1, $2, 'credential', $2, $3)
    on conflict ("providerId", "accountId")
    do update set password = excluded.password, "updatedAt" = now()`,
    [randomUUID(), id, passwordHash],
  )
  await queryRows(db, 'delete from stonecrop.auth_session where "userId" = $1', [id])
}

/**
 * Creates or updates an account, and returns its id. An account with no password gets in by OIDC
 * or by an API key.
 */
export function saveAccount(
  connection: Database,
  change: AccountChange,
  isNew: boolean,
): Promise<string> {
  const id = toAccountId(change.email)
  return connection.withTransaction(async (db) => {
    const name = parseName(change.name)
    const roles = parseRoles(change.roles)
    const saved = await queryRows(db, isNew ? INSERT_USER : UPDATE_USER, [id, name, roles])
    if (saved.length === 0) {
      if (isNew) throw fieldError('email', `There is a user ${show(id)} already.`)
      throw userNotFoundError(id)
    }
    if (change.password !== undefined) await setPassword(db, id, change.password)
    return id
  })
}

export async function removeAccount(db: Database, id: string): Promise<void> {
  const text = 'delete from stonecrop.auth_user where id = $1 returning id'
  const removed = await queryRows(db, text, [id])
  if (removed.length === 0) throw userNotFoundError(id)
}

export function listAccounts(db: Database): Promise<readonly Account[]> {
  const hasPassword = `exists (
    select from stonecrop.auth_account a
    where a."userId" = u.id and password is not null)`
  const key = `json_build_object('id', k.id, 'name', k.name, 'createdAt', k.created_at)`
  const keys = `(
    select coalesce(json_agg(${key} order by k.created_at), '[]')
    from stonecrop.api_key k
    where k.user_id = u.id)`
  return queryRows(
    db,
    `select email, name, roles, ${hasPassword} as "hasPassword", ${keys} as keys
    from stonecrop.auth_user u
    order by email`,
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
  const rows = await queryRows(db, `select from stonecrop.${table} limit 1`)
  return rows.length > 0
}
