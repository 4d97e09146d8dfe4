import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { join } from 'node:path'

export const BENCH = join(import.meta.dirname, '..')

/** Runs a script that prints its address once it listens. Use it with `await using`. With PROFILE set, it leaves a CPU profile in that folder. */
export async function startServer(args, env, cwd = BENCH) {
  const profile = process.env.PROFILE ? ['--cpu-prof', '--cpu-prof-dir', process.env.PROFILE] : []
  const child = spawn(process.execPath, [...profile, ...args], {
    cwd,
    env: { ...process.env, NODE_ENV: 'production', GRAPHILE_ENV: 'production', ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const closed = once(child, 'close')
  let output = ''
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk) => {
        const [address] = /http:\/\/\S+(?=\n)/.exec((output += chunk)) ?? []
        if (address) resolve(address)
      })
    }
    closed.then(() => reject(new Error(`${args.join(' ')} ended:\n${output}`)))
  })
  return {
    url,
    /** Of the process now, as `ps` tells it. */
    megabytes: () => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024,
    async [Symbol.asyncDispose]() {
      child.kill()
      await closed
    },
  }
}

/** `stonecrop serve`, from the build. */
export function startStonecrop(databaseUrl, doctypes, flags = ['--no-auth'], env = {}) {
  return startServer(
    ['../bin/stonecrop.mjs', 'serve', '--doctypes', doctypes, '--port', '0', ...flags],
    { DATABASE_URL: databaseUrl, ...env },
  )
}
