import { hash } from 'node:crypto'
import { StonecropError } from '../../schema/errors.ts'
import type { Backend } from '../access/session-state.ts'
import { queryRows } from '../database/sql.ts'

const WINDOW = '5 minutes'
/** An address is allowed the attempts of this many accounts, since an office shares one. */
const ACCOUNTS_PER_ADDRESS = 10

const IS_IN_WINDOW = `stored.since > now() - interval '${WINDOW}'`

/** Adds one attempt to each key, or starts a new window for a key whose window has passed. */
const COUNT_ATTEMPT = `
  insert into stonecrop.sign_in_attempt as stored (key)
  select unnest($1::text[])
  on conflict (key) do update set
    attempts = case when ${IS_IN_WINDOW} then stored.attempts + 1 else 1 end,
    since = case when ${IS_IN_WINDOW} then stored.since else now() end
  returning key, attempts`

/** A success clears the count of the account ($1), but takes only itself off the address ($2). */
const FORGIVE_ATTEMPT = `
  update stonecrop.sign_in_attempt
  set attempts = case when key = $1 then 0 else attempts - 1 end
  where key in ($1, $2)`

interface AttemptCount {
  key: string
  attempts: number
}

/**
 * Runs a check of a password, unless too many have recently failed for its account or from its
 * address. An attempt is counted in the database before it runs, so that parallel requests and
 * other instances cannot get past the limit.
 */
export async function withAttempt(
  { limits, withOwnDatabase }: Backend,
  { account, address }: { account: string; address: string },
  check: () => Promise<Response>,
): Promise<Response> {
  const accountKey = hash('sha256', `account ${account}`)
  const addressKey = hash('sha256', `address ${address}`)
  const keys = [accountKey, addressKey]

  function isOverLimit({ key, attempts }: AttemptCount): boolean {
    const accounts = key === accountKey ? 1 : ACCOUNTS_PER_ADDRESS
    return attempts > limits.signInAttempts * accounts
  }

  const counts = await withOwnDatabase((db) => queryRows<AttemptCount>(db, COUNT_ATTEMPT, [keys]))
  if (counts.some(isOverLimit)) {
    throw new StonecropError(
      'LIMIT',
      `There were too many attempts (limits.signInAttempts). Try again in ${WINDOW}.`,
    )
  }
  const response = await check()
  if (response.ok) await withOwnDatabase((db) => queryRows(db, FORGIVE_ATTEMPT, keys))
  return response
}
