// Installs the dependencies if they are missing or stale. This script runs on whatever Node the
// machine has. The dependencies then bring the version that the project needs.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

/** Holds the hash of the lock file from which node_modules was installed. */
const STAMP_FILE = 'node_modules/.installed-lock'
const lockHash = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')
const isUpToDate = existsSync(STAMP_FILE) && readFileSync(STAMP_FILE, 'utf8') === lockHash

if (!isUpToDate) {
  console.log('Installing dependencies…')
  const { status } = spawnSync(
    'npm ci --include=dev --include=optional --no-audit --no-fund --loglevel=error',
    { stdio: 'inherit', shell: true },
  )
  if (status !== 0) process.exit(status ?? 1)
  writeFileSync(STAMP_FILE, lockHash)
}
