import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import pg from 'pg'
import { useEmbeddedDatabase } from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'

/** One PostgreSQL for the whole run, in which each test makes a database of its own. TEST_DATABASE_URL names another. */
export default async function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'stonecrop-test-'))
  const embedded = process.env.TEST_DATABASE_URL ? undefined : await useEmbeddedDatabase(join(scratch, 'data'), findInstalledPrograms())
  if (embedded) {
    const client = new pg.Client(embedded.url)
    await client.connect()
    for (const statement of ['alter system set fsync = off', 'alter system set deadlock_timeout = 100', 'select pg_reload_conf()']) await client.query(statement)
    await client.end()
  }
  provide('postgresUrl', embedded?.url ?? process.env.TEST_DATABASE_URL)
  provide('scratch', scratch)
  return async () => {
    await embedded?.release()
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 })
  }
}
