import { spawn } from 'node:child_process'
import { randomInt } from 'node:crypto'
import { once } from 'node:events'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { stripVTControlCharacters } from 'node:util'
import { expect, vi } from 'vitest'
import { ROOT } from './files.ts'

/** The environment of a user's shell, without what the test runner and npm have put into ours. */
function userEnvironment() {
  const isOurs = (name) =>
    /^(?:VITEST|TEST$|NODE_ENV$|DATABASE_URL$|PORT$|CONSOLA|GRAPHILE|MODE$|DEV$|PROD$|SSR$|BASE_URL$|npm_(?:package|lifecycle|config_(?:local_prefix|allow_scripts|user_agent)))/.test(
      name,
    )
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isOurs(name))),
    NUXT_TELEMETRY_DISABLED: '1',
    NO_COLOR: '1',
    CI: 'true',
  }
}

/** Starts a program in a process group of its own. Use it with `await using`, or call `stop`. */
export function start(command, args, { env, hasInput, ...options } = {}) {
  const child = spawn(command, args, {
    ...options,
    env: { ...userEnvironment(), ...env },
    detached: true,
    stdio: [hasInput ? 'pipe' : 'ignore', 'pipe', 'pipe'],
  })
  let output = ''
  for (const stream of [child.stdout, child.stderr])
    stream.on('data', (chunk) => (output += stripVTControlCharacters(String(chunk))))
  const exited = once(child, 'close').then(([status]) => ({ status, output }))
  const hasEnded = () => child.exitCode !== null || child.signalCode !== null
  const stop = (signal = 'SIGINT') => {
    if (!hasEnded()) process.kill(-child.pid, signal)
    return exited
  }
  return {
    exited,
    stop,
    [Symbol.asyncDispose]: () => stop(),
    output: () => output,
    type: (keys) => child.stdin.write(keys),
    async waitFor(pattern) {
      await vi
        .waitUntil(() => pattern.test(output) || hasEnded(), { timeout: 150_000 })
        .catch(() => {})
      expect(output).toMatch(pattern)
      return pattern.exec(output)
    },
  }
}

export async function run(command, args, options) {
  const { status, output } = await start(command, args, options).exited
  expect(status, output).toBe(0)
  return output
}

export const startCli = (args, options) =>
  start(process.execPath, [join(ROOT, 'bin/stonecrop.mjs'), ...args], options)
export const cli = (args, options) => startCli(args, options).exited

/** Holds a port of this machine until `close`. It is below those of outgoing connections, so that it stays free afterwards. */
export async function holdPort() {
  const [server, port] = [createServer(), randomInt(10_000, 20_000)]
  if (!(await once(server.listen(port, '127.0.0.1'), 'listening').catch(() => false)))
    return holdPort()
  const close = () => once(server.close(), 'close')
  return { port, close, [Symbol.asyncDispose]: close }
}

export async function freePort() {
  const { port, close } = await holdPort()
  await close()
  return port
}
