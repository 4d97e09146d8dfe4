import { setTimeout as sleep } from 'node:timers/promises'
import { generateKeyPair, SignJWT, UnsecuredJWT } from 'jose'
import { afterEach, expect, it, vi } from 'vitest'
import { startApi } from '../support/api.ts'
import { doctype, field } from '../support/doctypes.ts'
import { startProvider } from '../support/identity-provider.ts'

const SECRET = 'a secret of thirty-two characters'
const DOCTYPES = [
  doctype('Note', [field('team')], {
    permissions: [{ role: 'Staff', can: ['read', 'create'], where: { team: '$user.org.team' } }],
  }),
]
const SOUND = {
  sub: 'ada',
  roles: ['Staff'],
  org: { team: 'red' },
  iss: 'https://id.example',
  aud: 'erp',
}

const sign = (claims, secret = SECRET, alg = 'HS256') =>
  new SignJWT(claims).setProtectedHeader({ alg }).sign(Buffer.from(secret))
const holding = async (api, token) => api.as({ authorization: `Bearer ${await token}` })
const idOf = async (api, token) => (await (await holding(api, token)).me()).id

function startWith(env, auth = { developer: false }) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(`STONECROP_${name}`, value)
  return startApi(DOCTYPES, { auth })
}

afterEach(() => vi.unstubAllEnvs())

it('takes a token signed with the secret, whose claims rules can read', async () => {
  await using api = await startWith({ JWT_SECRET: SECRET })
  const ada = await holding(api, sign(SOUND))
  expect(await ada.create('Note', { team: 'red' })).toMatchObject({ createdBy: 'ada' })
  expect((await ada.save('Note', { data: { team: 'blue' } })).code).toBe('FORBIDDEN')
  expect(
    await (await holding(api, sign({ sub: 'bob', id: 'ada', roles: 'Not an Administrator' }))).me(),
  ).toMatchObject({ id: 'bob', roles: ['Not an Administrator'], rules: [] })
})

it('checks the signature, algorithm, times, issuer and audience, even for the developer', async () => {
  await using api = await startWith(
    { JWT_SECRET: SECRET, JWT_ISSUER: SOUND.iss, JWT_AUDIENCE: 'erp' },
    true,
  )
  const now = Math.floor(Date.now() / 1000)
  const tokens = [
    sign(SOUND, 'another secret'),
    sign(SOUND, SECRET, 'HS512'),
    new UnsecuredJWT(SOUND).encode(),
    'nonsense',
    ...[
      { exp: now - 1 },
      { nbf: now + 60 },
      { iss: 'https://other.example' },
      { aud: 'shop' },
      { aud: undefined },
      { sub: undefined },
    ].map((claims) => sign({ ...SOUND, ...claims })),
  ]
  expect(await Promise.all(tokens.map((token) => idOf(api, token)))).toEqual(tokens.map(() => null))

  const brief = await sign({ ...SOUND, exp: Math.ceil(Date.now() / 1000) + 1 })
  expect(await idOf(api, brief)).toBe('ada')
  await sleep(2100)
  expect(await idOf(api, brief)).toBeNull()
})

it('takes a token signed with a key of the JWKS, and no other', async () => {
  await using provider = await startProvider()
  const env = { JWKS_URL: `${provider.issuer}/jwks`, JWT_ISSUER: provider.issuer }
  await expect(startWith(env)).rejects.toThrow('STONECROP_JWT_AUDIENCE')
  await using api = await startWith({ ...env, JWT_AUDIENCE: 'erp' })
  const publicKey = await (await fetch(env.JWKS_URL)).text()
  const tokens = [
    provider.sign({ sub: 'ada' }),
    provider.sign({ sub: 'ada', aud: 'shop' }),
    provider.sign({ sub: 'ada' }, (await generateKeyPair('RS256')).privateKey),
    sign({ ...SOUND, iss: provider.issuer }, publicKey),
  ]
  expect(await Promise.all(tokens.map((token) => idOf(api, token)))).toEqual([
    'ada',
    null,
    null,
    null,
  ])
})
