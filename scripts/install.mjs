// Installs the dependencies if they are missing or stale. It runs on whatever Node the machine has, and they bring the right one.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

const STAMP = 'node_modules/.installed-lock'
const wanted = createHash('sha256').update(readFileSync('package-lock.json')).digest('hex')

if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== wanted) {
  console.log('Installing dependencies…')
  const { status } = spawnSync(
    'npm ci --include=dev --include=optional --no-audit --no-fund --loglevel=error',
    { stdio: 'inherit', shell: true },
  )
  if (status !== 0) process.exit(status ?? 1)
  writeFileSync(STAMP, wanted)
}
