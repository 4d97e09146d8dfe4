import { execFileSync } from 'node:child_process'
import { join } from 'node:path'
import { generateKeyPair } from 'jose'
import { afterAll, beforeAll, describe, expect, it, vi } from 'vitest'
import { startApi } from '../support/api.ts'
import { createDatabase } from '../support/database.ts'
import { doctype, field } from '../support/doctypes.ts'
import { ROOT, tempFolder } from '../support/files.ts'
import { startProvider } from '../support/identity-provider.ts'
import { cli } from '../support/processes.ts'

const DOCTYPES = [
  doctype('Note', [field('text')], { permissions: [{ role: 'Staff', can: ['read', 'create'] }] }),
]
const PASSWORD = 'correct horse'
const PUBLIC_URL = 'http://erp.example'

let db, provider, first, second, admin
const userCommand = (...args) => cli(['user', ...args, '--database', db.url], { cwd: tempFolder() })
const cookieOf = (response) =>
  response.headers
    .getSetCookie()
    .map((cookie) => cookie.split(';')[0])
    .join('; ')
const signIn = (api, email, password = PASSWORD) => api.send('auth/sign-in', { email, password })
const addUser = async (email, details) =>
  (
    await admin.send('users/add', { email, roles: ['Staff'], password: PASSWORD, ...details })
  ).json()
const sessionOf = async (email) => ({ cookie: cookieOf(await signIn(first, email)) })

beforeAll(async () => {
  db = await createDatabase()
  provider = await startProvider()
  const env = {
    AUTH_SECRET: 'a secret of thirty-two characters',
    URL: PUBLIC_URL,
    OIDC_ISSUER: provider.issuer,
    OIDC_CLIENT_ID: 'erp',
    OIDC_CLIENT_SECRET: 'client secret',
  }
  for (const [name, value] of Object.entries(env)) vi.stubEnv(`STONECROP_${name}`, value)
  const { output } = await userCommand('add', 'Root@Example.com', '--role', 'Administrator')
  first = await startApi(DOCTYPES, { db, auth: { developer: false } })
  second = await startApi(DOCTYPES, { db, auth: { developer: false } })
  admin = first.as({
    cookie: cookieOf(await signIn(first, 'root@example.com', /Password: (\S+)/.exec(output)[1])),
  })
})
afterAll(async () => {
  await Promise.all([first.close(), second.close(), provider.close()])
  await db.drop()
})

describe('passwords', () => {
  it('sign a user in on every instance, by a cookie that scripts and other sites do not get', async () => {
    await addUser('ada@example.com', { name: 'Ada' })
    const response = await signIn(first, ' ADA@example.com')
    expect([response.headers.getSetCookie(), await response.json()]).toEqual([
      [expect.stringMatching(/; HttpOnly; SameSite=Lax$/)],
      {},
    ])
    expect(await second.as({ cookie: cookieOf(response) }).me()).toMatchObject({
      id: 'ada@example.com',
      name: 'Ada',
      roles: ['Staff'],
    })
    expect(
      (await signIn(first.as({ 'x-forwarded-proto': 'https' }), 'ada@example.com')).headers.get(
        'set-cookie',
      ),
    ).toContain('; Secure')
    expect(
      (await second.as({ cookie: cookieOf(response).replace(/\.[^.]*$/, '.forged') }).me()).id,
    ).toBeNull()
    expect(JSON.stringify(await db.sql('select * from stonecrop.auth_account'))).not.toContain(
      PASSWORD,
    )
  })

  it('do not tell a wrong password from an unknown user, and offer no sign-up', async () => {
    const answers = await Promise.all(
      [['root@example.com', 'wrong password'], ['nobody@example.com'], ['nul\0'], [{}, 5]].map(
        async (args) => (await signIn(first, ...args)).text(),
      ),
    )
    expect(new Set(answers)).toEqual(
      new Set([
        '{"code":"UNAUTHENTICATED","message":"The email address or the password is wrong."}',
      ]),
    )
    expect(
      (
        await first.send('auth/sign-up/email', {
          email: 'eve@example.com',
          password: PASSWORD,
          name: 'Eve',
        })
      ).status,
    ).toBe(404)
  })

  it('are rate limited by account, across instances and parallel requests', async () => {
    await addUser('guessed@example.com')
    const codes = await Promise.all(
      Array.from(
        { length: 14 },
        async (_, index) =>
          (
            await (
              await signIn([first, second][index % 2], 'guessed@example.com', `guess ${index}`)
            ).json()
          ).code,
      ),
    )
    expect(codes.filter((code) => code === 'LIMIT')).toHaveLength(4)
    expect((await signIn(first, 'guessed@example.com')).ok).toBe(false)
    await db.sql("update stonecrop.sign_in_attempt set since = since - interval '6 minutes'")
    expect((await signIn(first, 'guessed@example.com')).ok).toBe(true)
  })

  it('can be changed by their user, which ends the other sessions', async () => {
    await addUser('changer@example.com')
    const [here, elsewhere] = [
      first.as(await sessionOf('changer@example.com')),
      first.as(await sessionOf('changer@example.com')),
    ]
    expect(
      (
        await here.send('auth/password', {
          currentPassword: 'wrong password',
          password: 'battery staple',
        })
      ).status,
    ).toBe(400)
    const changed = await here.send('auth/password', {
      currentPassword: PASSWORD,
      password: 'battery staple',
    })
    expect([
      (await first.as({ cookie: cookieOf(changed) }).me()).id,
      (await elsewhere.me()).id,
    ]).toEqual(['changer@example.com', null])
    expect((await signIn(first, 'changer@example.com', 'battery staple')).ok).toBe(true)
  })
})

it('refuses a write from another origin', async () => {
  const session = await sessionOf('ada@example.com')
  const codeFrom = async (headers) =>
    (await first.as({ ...session, ...headers }).save('Note', {})).code
  const own = new URL(first.endpoint).origin
  expect(
    await Promise.all(
      [
        { origin: 'https://evil.example' },
        { origin: 'null' },
        { origin: own, 'sec-fetch-site': 'same-site' },
      ].map(codeFrom),
    ),
  ).toEqual(['FORBIDDEN', 'FORBIDDEN', 'FORBIDDEN'])
  expect(await Promise.all([{}, { origin: own }, { origin: PUBLIC_URL }].map(codeFrom))).toEqual([
    null,
    null,
    null,
  ])
  const foreign = first.as({ ...session, origin: 'https://evil.example' })
  expect([
    (await signIn(foreign, 'ada@example.com')).status,
    (await foreign.send('auth/sign-out')).status,
  ]).toEqual([403, 403])
})

it('stops a removed role, session, key and user on another instance within five seconds', async () => {
  const emails = ['role', 'session', 'key', 'user'].map((name) => `${name}@example.com`)
  for (const email of emails) await addUser(email)
  const key = (await userCommand('key', emails[2], '--name', 'Backup')).output.trim()
  const credentials = await Promise.all(
    emails.map((email, index) =>
      index === 2 ? { authorization: `Bearer ${key}` } : sessionOf(email),
    ),
  )
  const mayRead = () =>
    Promise.all(
      credentials.map((headers) =>
        second
          .as(headers)
          .list('Note')
          .then(
            () => true,
            () => false,
          ),
      ),
    )
  expect(await mayRead()).toEqual([true, true, true, true])
  expect(JSON.stringify(await db.sql('select * from stonecrop.api_key'))).not.toContain(
    key.slice(4),
  )

  const { accounts } = await (
    await admin.send('users/change', { email: emails[0], roles: [] })
  ).json()
  await first.as(credentials[1]).send('auth/sign-out')
  await admin.send('users/remove-key', accounts.find(({ email }) => email === emails[2]).keys[0])
  await admin.send('users/remove', { email: emails[3] })
  await new Promise((resolve) => setTimeout(resolve, 5000))
  expect(await mayRead()).toEqual([false, false, false, false])
})

it('lets only an Administrator manage users, and not lock themselves out', async () => {
  const ada = first.as(await sessionOf('ada@example.com'))
  expect(
    await Promise.all(
      [
        first.request('_stonecrop/users'),
        ada.request('_stonecrop/users'),
        ada.send('users/change', { email: 'ada@example.com', roles: ['Administrator'] }),
      ].map(async (answer) => (await answer).status),
    ),
  ).toEqual([401, 403, 403])
  expect((await admin.send('users/remove', { email: 'root@example.com' })).status).toBe(400)
  expect((await addUser('short@example.com', { password: 'short' })).fieldErrors).toHaveProperty(
    'password',
  )
  expect((await addUser('short@example.com')).roles).toEqual(['Administrator', 'Staff'])
})

describe('OIDC', () => {
  /** Follows the redirects as a browser would, and returns where they end and who is then signed in. */
  async function signInAs(person, next = '/note') {
    provider.person = person
    const started = await first.send('auth/oidc', { next, onError: '/sign-in' })
    const callback = new URL(
      (await fetch((await started.json()).url, { redirect: 'manual' })).headers.get('location'),
    )
    expect(callback.origin).toBe(PUBLIC_URL)
    expect(
      (
        await second.request(callback.pathname + callback.search.replace('state=', 'state=x'))
      ).headers.get('set-cookie') ?? '',
    ).not.toContain('session_token')
    const finished = await second
      .as({ cookie: cookieOf(started) })
      .request(callback.pathname + callback.search)
    return [
      finished.headers.get('location').split('?')[0],
      (await first.as({ cookie: cookieOf(finished) }).me()).id,
    ]
  }

  it('signs in a user that exists, by their verified address', async () => {
    await addUser('sso@example.com', { password: undefined })
    const person = { sub: '1', email: 'sso@example.com', email_verified: true, name: 'Sam' }
    expect(await signInAs(person)).toEqual(['/note', 'sso@example.com'])
    expect(await signInAs(person, '//evil.example')).toEqual(['/', 'sso@example.com'])
  })

  it('lets in no stranger, unverified address or forged token', async () => {
    expect(
      await signInAs({
        sub: '2',
        email: 'stranger@example.com',
        email_verified: true,
        name: 'Stranger',
      }),
    ).toEqual(['/sign-in', null])
    expect(
      await signInAs({
        sub: '3',
        email: 'root@example.com',
        email_verified: false,
        name: 'Not root',
      }),
    ).toEqual(['/sign-in', null])
    provider.wrongKey = (await generateKeyPair('RS256')).privateKey
    expect(
      await signInAs({
        sub: '4',
        email: 'root@example.com',
        email_verified: true,
        name: 'Not root',
      }),
    ).toEqual(['/sign-in', null])
  })
})

it('takes a password from standard input, and says what is wrong with a command', async () => {
  execFileSync(
    process.execPath,
    [
      join(ROOT, 'bin/stonecrop.mjs'),
      'user',
      'add',
      'piped@example.com',
      '--role',
      'A',
      '--role',
      'B',
      '--password-stdin',
      '--database',
      db.url,
    ],
    { input: `${PASSWORD}\n`, cwd: tempFolder() },
  )
  expect((await first.as(await sessionOf('piped@example.com')).me()).roles).toEqual(['A', 'B'])
  for (const [args, message] of [
    [['add', 'piped@example.com'], 'already'],
    [['add', 'piped'], 'email address'],
    [['add'], 'needs EMAIL'],
    [['key', 'no@example.com'], 'no user'],
  ]) {
    expect(await userCommand(...args)).toEqual({
      status: 1,
      output: expect.stringMatching(new RegExp(`^.*${message}.*\n$`)),
    })
  }
})

it('makes the developer an Administrator only until a user is created, and starts on API keys alone', async () => {
  vi.unstubAllEnvs()
  await using fresh = await createDatabase()
  await using api = await startApi(DOCTYPES, { db: fresh, auth: true })
  expect([(await api.me()).id, (await api.as({ origin: 'https://evil.example' }).me()).id]).toEqual(
    ['Administrator', null],
  )
  await api.send('users/add', {
    email: 'ada@example.com',
    password: PASSWORD,
    roles: ['Administrator'],
  })
  expect((await api.me()).id).toBeNull()
  const { result: key } = await (
    await api
      .as({ cookie: cookieOf(await signIn(api, 'ada@example.com')) })
      .send('users/add-key', { email: 'ada@example.com' })
  ).json()

  await using production = await startApi(DOCTYPES, { db: fresh, auth: { developer: false } })
  expect([
    (await production.as({ 'x-api-key': key }).me()).id,
    (await signIn(production, 'ada@example.com')).status,
  ]).toEqual(['ada@example.com', 404])
})
