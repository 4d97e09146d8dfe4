// Runs the programs of a built checkout: this one in the tests, a released one in the recorders.
// The recorders run without Vitest, so nothing here may import it.
import { execFile, spawn } from 'node:child_process'
import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { promisify } from 'node:util'

export const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'))

/** The text of each file of `dist/` whose path matches. */
export function readBuiltFiles(root, pattern) {
  return readdirSync(join(root, 'dist'), { recursive: true })
    .filter((path) => pattern.test(path))
    .map((path) => readFileSync(join(root, 'dist', path), 'utf8'))
}

/** Leaves out the caller's own settings, which could lead a command to their database. */
function environmentWith(env) {
  return { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, NO_COLOR: '1', ...env }
}

export async function runNode(args, { env, input = '', ...options } = {}) {
  const running = promisify(execFile)(process.execPath, args, {
    ...options,
    env: environmentWith(env),
  })
  running.child.stdin.end(input)
  return (await running).stdout
}

export function runCommand(root, args, options) {
  return runNode([join(root, 'bin/stonecrop.mjs'), ...args], options)
}

/** `stonecrop serve` on a free port. Use it with `await using`. */
export async function startServer(root, { cwd, env }) {
  const child = spawn(process.execPath, [join(root, 'bin/stonecrop.mjs'), 'serve'], {
    cwd,
    env: environmentWith({ PORT: '0', ...env }),
  })
  const closed = once(child, 'close')
  const { promise: listening, resolve, reject } = Promise.withResolvers()
  let output = ''
  function collect(chunk) {
    output += chunk
    const match = /at (http:\S+)\n/.exec(output)
    if (match) resolve(match[1])
  }
  child.stdout.on('data', collect)
  child.stderr.on('data', collect)
  closed.then(() => reject(new Error(`The server has ended:\n${output}`)))

  return {
    endpoint: await listening,
    async [Symbol.asyncDispose]() {
      child.kill()
      await closed
    },
  }
}
