/** What the page of users calls. */
import { StonecropError } from '../../../schema/errors.ts'
import type { JsonObject } from '../../../schema/json.ts'
import type { Session } from '../../access/session.ts'
import { ADMINISTRATOR_ROLE, isAdministrator, refusal } from '../../access/user.ts'
import type { Database } from '../../database/sql.ts'
import { listAccounts, removeAccount, saveAccount, toAccountId } from '../../identity/accounts.ts'
import { createApiKey, removeApiKey } from '../../identity/api-keys.ts'
import { readJson, type Route } from '../route.ts'

/** Each answers with all the accounts, and the roles that the doctypes name. */
function administering(
  change?: (db: Database, input: JsonObject, session: Session) => Promise<unknown>,
): Route {
  return async (request) => {
    const { session, identity } = request
    if (!isAdministrator(session.user)) throw refusal(session.user, 'manage users')
    if (!session.hasBookkeeping)
      throw new StonecropError(
        'NOT_FOUND',
        'Users are kept in the "stonecrop" schema. Run `stonecrop migrate` as an account that may create it.',
      )
    const input = change ? await readJson(request) : {}
    const [result, accounts] = await session.withOwnDatabase(async (db) => [
      await change?.(db, input, session),
      await listAccounts(db),
    ])
    if (change) identity.forget()
    const named = session.tables.all
      .flatMap(({ doctype }) => doctype.permissions.map((rule) => rule.role))
      .filter((role) => role !== 'Guest')
    return Response.json({
      result,
      accounts,
      roles: [...new Set([ADMINISTRATOR_ROLE, ...named.sort()])],
    })
  }
}

function keepOwnAccess({ user }: Session, email: unknown, roles: unknown): void {
  if (
    toAccountId(email) === user.id &&
    Array.isArray(roles) &&
    !roles.includes(ADMINISTRATOR_ROLE)
  ) {
    throw new StonecropError(
      'VALIDATION',
      'You cannot take away your own access. Ask another Administrator.',
    )
  }
}

export const ACCOUNT_ROUTES: Readonly<Record<string, Route>> = {
  'GET /users': administering(),
  'POST /users/add': administering((db, { email, ...details }) =>
    saveAccount(db, { ...details, email }, true),
  ),
  'POST /users/change': administering(async (db, { email, ...details }, session) => {
    keepOwnAccess(session, email, details.roles)
    await saveAccount(db, { ...details, email }, false)
  }),
  'POST /users/remove': administering(async (db, { email }, session) => {
    keepOwnAccess(session, email, [])
    await removeAccount(db, toAccountId(email))
  }),
  'POST /users/add-key': administering((db, { email, name }) =>
    createApiKey(db, toAccountId(email), name),
  ),
  'POST /users/remove-key': administering((db, { id }) =>
    removeApiKey(db, String(id).replaceAll('\0', '')),
  ),
}
