/** What the page of users calls. */
import { StonecropError } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import type { Session } from '../../access/session.ts'
import { ADMINISTRATOR_ROLE, isAdministrator, refusal } from '../../access/user.ts'
import type { Database } from '../../database/sql.ts'
import { listAccounts, removeAccount, saveAccount, toAccountId } from '../../identity/accounts.ts'
import { createApiKey, removeApiKey } from '../../identity/api-keys.ts'
import { assertBookkeeping, readJson, type Route } from '../route.ts'

type AccountChange = (db: Database, input: JsonObject, session: Session) => Promise<unknown>

/** The roles that the doctypes name, and that an account can have. */
function assignableRolesOf({ tables }: Session): string[] {
  const named = tables.all.flatMap(({ doctype }) => doctype.permissions.map((rule) => rule.role))
  const roles = named.filter((role) => role !== 'Guest').sort()
  return [...new Set([ADMINISTRATOR_ROLE, ...roles])]
}

/**
 * A route for Administrators that makes a change, if it has one, and answers with all the accounts.
 */
function accountsRoute(change?: AccountChange): Route {
  return async (request) => {
    const { session, identity } = request
    if (!isAdministrator(session.user)) throw refusal(session.user, 'manage users')
    assertBookkeeping(session, 'Users are kept in')
    const input = change ? await readJson(request) : {}
    const { result, accounts } = await session.withOwnDatabase(async (db) => {
      const changed = await change?.(db, input, session)
      return { result: changed, accounts: await listAccounts(db) }
    })
    if (change) identity.forget()
    return Response.json({ result, accounts, roles: assignableRolesOf(session) })
  }
}

function assertKeepsOwnAccess({ user }: Session, email: unknown, newRoles: unknown): void {
  const isOwnAccount = toAccountId(email) === user.id
  const losesRole = Array.isArray(newRoles) && !newRoles.includes(ADMINISTRATOR_ROLE)
  if (!isOwnAccount || !losesRole) return
  const message = 'You cannot take away your own access. Ask another Administrator.'
  throw new StonecropError('VALIDATION', message)
}

export const ACCOUNT_ROUTES: Readonly<Record<string, Route>> = {
  'GET /users': accountsRoute(),
  'POST /users/add': accountsRoute((db, { email, ...details }) =>
    saveAccount(db, { ...details, email }, true),
  ),
  'POST /users/change': accountsRoute(async (db, { email, ...details }, session) => {
    assertKeepsOwnAccess(session, email, details.roles)
    await saveAccount(db, { ...details, email }, false)
  }),
  'POST /users/remove': accountsRoute(async (db, { email }, session) => {
    assertKeepsOwnAccess(session, email, [])
    await removeAccount(db, toAccountId(email))
  }),
  'POST /users/add-key': accountsRoute((db, { email, name }) =>
    createApiKey(db, toAccountId(email), name),
  ),
  'POST /users/remove-key': accountsRoute((db, { id }) =>
    removeApiKey(db, String(id).replaceAll('\0', '')),
  ),
}
