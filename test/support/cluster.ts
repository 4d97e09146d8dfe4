import { execFileSync } from 'node:child_process'
import {
  appendFileSync,
  chmodSync,
  cpSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs'
import { dirname, join } from 'node:path'
import pg from 'pg'
import { useEmbeddedDatabase } from '../../runtime/server/database/embedded/index.ts'
import { findInstalledPrograms } from '../../runtime/server/database/embedded/programs.ts'

/** The embedded PostgreSQL, or the one whose bin folder is in TEST_POSTGRES_DIR. */
const POSTGRES = {
  ...findInstalledPrograms(),
  ...(process.env.TEST_POSTGRES_DIR && { native: process.env.TEST_POSTGRES_DIR }),
}

/** Unlike 18, version 15 walks the path to its folder, and under root it does so as another user. */
function openPathTo(folder) {
  mkdirSync(folder, { recursive: true })
  for (let path = folder; path.includes('stonecrop-test-'); path = dirname(path))
    chmodSync(path, 0o711)
}

/** A server of the test's own, which syncs to the disk as a real one does. Use it with `await using`, or call `stop`. */
export async function startCluster(folder) {
  if (process.env.TEST_POSTGRES_DIR) openPathTo(folder)
  const { url, release } = await useEmbeddedDatabase(folder, POSTGRES)
  const pool = new pg.Pool({ connectionString: url, idleTimeoutMillis: 1 }).on('error', () => {})
  let stopping
  const stop = () => (stopping ??= pool.end().then(release))
  return {
    url,
    stop,
    [Symbol.asyncDispose]: stop,
    sql: async (text, values) => (await pool.query(text, values)).rows,
    /** Ends all its processes at once. Its keeper then starts it again. */
    kill() {
      const postmaster = readFileSync(join(folder, 'postgres/postmaster.pid'), 'utf8').split(
        '\n',
      )[0]
      process.kill(Number(postmaster), 'SIGSTOP')
      const children = execFileSync('pgrep', ['-P', postmaster], { encoding: 'utf8' })
        .trim()
        .split('\n')
      for (const id of [...children, postmaster]) process.kill(Number(id), 'SIGKILL')
    },
  }
}

/** A primary and a streaming replica of it, in two subfolders. */
export async function startReplicated(folder) {
  const [first, second] = [join(folder, 'primary'), join(folder, 'replica')]
  await (await startCluster(first)).stop()
  cpSync(first, second, { recursive: true })
  const primary = await startCluster(first)
  rmSync(join(second, 'port'))
  writeFileSync(join(second, 'postgres/standby.signal'), '')
  appendFileSync(
    join(second, 'postgres/postgresql.auto.conf'),
    `primary_conninfo = '${primary.url}'\n`,
  )
  return { primary, replica: await startCluster(second) }
}
