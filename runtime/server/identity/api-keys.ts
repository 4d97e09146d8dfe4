import { hash, randomBytes, randomUUID } from 'node:crypto'
import { StonecropError } from '../../schema/errors.ts'
import { show } from '../../schema/wording.ts'
import { queryRows, type Database } from '../database/sql.ts'
import type { StonecropUser } from '../registry/callers.ts'
import { findUser, isPlainText, userNotFoundError } from './accounts.ts'

const PREFIX = 'sck_'
const KEY_BYTES = 32

export const isApiKey = (token: string): boolean => token.startsWith(PREFIX)

/** A key is 256 random bits, so a fast hash keeps it as safe as a slow one would. */
const hashOf = (key: string): string => hash('sha256', key)

/** Returns the key, which is not stored and so cannot be shown again. */
export async function createApiKey(
  db: Database,
  userId: string,
  name: unknown = '',
): Promise<string> {
  if (!isPlainText(name)) {
    throw new StonecropError(
      'VALIDATION',
      `The name of a key is short, plain text, not ${show(name)}.`,
    )
  }
  const key = PREFIX + randomBytes(KEY_BYTES).toString('base64url')
  const created = await queryRows(
    db,
    `insert into stonecrop.api_key (id, user_id, hash, name)
    select $1, id, $3, $4 from stonecrop.auth_user where id = $2
    returning id`,
    [randomUUID(), userId, hashOf(key), name],
  )
  if (created.length === 0) throw userNotFoundError(userId)
  return key
}

export async function removeApiKey(db: Database, id: string): Promise<void> {
  await queryRows(db, 'delete from stonecrop.api_key where id = $1', [id])
}

export async function findKeyUser(db: Database, key: string): Promise<StonecropUser | undefined> {
  const [found] = await queryRows<{ id: string }>(
    db,
    'select user_id as id from stonecrop.api_key where hash = $1',
    [hashOf(key)],
  )
  return found && findUser(db, found.id)
}
