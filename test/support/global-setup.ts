import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { startCluster } from './cluster.ts'

/** One PostgreSQL for the whole run, in which each test makes a database of its own. */
export default async function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), 'stonecrop-test-'))
  const cluster = await startCluster(join(scratch, 'data'))
  for (const statement of [
    'alter system set fsync = off',
    'alter system set deadlock_timeout = 100',
    'select pg_reload_conf()',
  ])
    await cluster.sql(statement)
  console.log(`PostgreSQL ${(await cluster.sql('show server_version'))[0].server_version}`)
  provide('postgresUrl', cluster.url)
  provide('scratch', scratch)
  return async () => {
    await cluster.stop()
    rmSync(scratch, { recursive: true, force: true, maxRetries: 5 })
  }
}
