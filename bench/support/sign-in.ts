import { execFileSync } from 'node:child_process'
import { randomUUID } from 'node:crypto'
import { OWNER } from './data.ts'
import { BENCH } from './servers.ts'

export const SIGN_IN_ENV = { STONECROP_AUTH_SECRET: randomUUID() }

/** Creates the owner's account, and gives the headers of their session. It holds on every server of that database. */
export async function signIn(server, database) {
  const password = randomUUID()
  execFileSync(
    process.execPath,
    [
      '../bin/stonecrop.mjs',
      'user',
      'add',
      OWNER,
      '--role',
      'Sales',
      '--password-stdin',
      '--database',
      database.url,
    ],
    { cwd: BENCH, input: password },
  )
  const response = await fetch(new URL('/_stonecrop/auth/sign-in', server.url), {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ email: OWNER, password }),
  })
  return { cookie: response.headers.get('set-cookie').split(';')[0] }
}
