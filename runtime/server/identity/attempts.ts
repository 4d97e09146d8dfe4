import { hash } from 'node:crypto'
import { StonecropError } from '../../schema/errors.ts'
import type { Backend } from '../access/session-state.ts'
import { queryRows } from '../database/sql.ts'

const WINDOW = '5 minutes'
/** An office shares one address. */
const ACCOUNTS_PER_ADDRESS = 10

/**
 * Runs a check of a password, unless too many have failed of late for its account, or from its address.
 * Attempts are counted in the database before they run, so neither parallel requests nor other instances get more.
 */
export async function withAttempt(
  { limits, withOwnDatabase }: Backend,
  { account, address }: { account: string; address: string },
  check: () => Promise<Response>,
): Promise<Response> {
  const keys = [`account ${account}`, `address ${address}`].map((key) => hash('sha256', key))
  const counts = await withOwnDatabase((db) =>
    queryRows<{ key: string; attempts: number }>(
      db,
      `
    insert into stonecrop.sign_in_attempt as stored (key) select unnest($1::text[]) on conflict (key) do update set
      attempts = case when stored.since > now() - interval '${WINDOW}' then stored.attempts + 1 else 1 end,
      since = case when stored.since > now() - interval '${WINDOW}' then stored.since else now() end
    returning key, attempts`,
      [keys],
    ),
  )
  if (
    counts.some(
      ({ key, attempts }) =>
        attempts > limits.signInAttempts * (key === keys[0] ? 1 : ACCOUNTS_PER_ADDRESS),
    )
  ) {
    throw new StonecropError(
      'LIMIT',
      `There were too many attempts (limits.signInAttempts). Try again in ${WINDOW}.`,
    )
  }
  const response = await check()
  if (response.ok)
    await withOwnDatabase((db) =>
      queryRows(
        db,
        'update stonecrop.sign_in_attempt set attempts = case when key = $1 then 0 else attempts - 1 end where key in ($1, $2)',
        keys,
      ),
    )
  return response
}
