import { cpSync, readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { onTestFinished, vi } from 'vitest'
import { StonecropClient } from '../../../runtime/client/index.ts'
import { startApi } from '../../support/api.ts'
import { createDatabase } from '../../support/database.ts'
import { readJson } from './checkout.ts'

const FOLDER = join(import.meta.dirname, '../fixture')

/** Keeps a number with more digits than a double holds as it was written, as the client does. */
function keepLongNumbers(_key, value, { source }) {
  return typeof value === 'number' && String(value) !== source ? JSON.rawJSON(source) : value
}

function readFixture(version) {
  const pathOf = (...parts) => join(FOLDER, version, ...parts)
  return {
    version,
    pathOf,
    doctypes: readdirSync(pathOf('doctypes')).map((name) => readJson(pathOf('doctypes', name))),
    /** What the release itself answered, and the credentials that it issued. */
    expected: JSON.parse(readFileSync(pathOf('expected.json'), 'utf8'), keepLongNumbers),
  }
}

/** What each release has stored. */
export const FIXTURES = readdirSync(FOLDER)
  .filter((name) => /^\d/.test(name))
  .map(readFixture)

/** A new database as the release left it, not yet migrated. It is dropped when the test ends. */
export async function restoreDatabase({ pathOf, expected }) {
  const db = await createDatabase()
  onTestFinished(() => db.drop())
  await db.sql(readFileSync(pathOf('database.sql'), 'utf8'))

  // Request ids and sessions last for 7 days, so they are made as young as when they were recorded.
  const age = 'now() - $1::timestamptz'
  await db.sql(`update stonecrop.request_result set at = at + (${age})`, [expected.recordedAt])
  await db.sql(`update stonecrop.auth_session set "expiresAt" = "expiresAt" + (${age})`, [
    expected.recordedAt,
  ])
  return db
}

function clientOf({ endpoint }, apiKey) {
  return new StonecropClient({ endpoint, headers: { 'x-api-key': apiKey } })
}

/** Today's API, as in production, on the release's database and files. It stops when the test ends. */
export async function openFixture(fixture) {
  vi.stubEnv('STONECROP_AUTH_SECRET', fixture.expected.secret)
  const db = await restoreDatabase(fixture)
  const api = await startApi(fixture.doctypes, { db, auth: { developer: false } })
  onTestFinished(async () => {
    await api.close()
    vi.unstubAllEnvs()
  })
  cpSync(fixture.pathOf('files'), api.files, { recursive: true })
  return {
    ...api,
    administrator: clientOf(api, fixture.expected.administratorKey),
    seller: clientOf(api, fixture.expected.user.apiKey),
  }
}
