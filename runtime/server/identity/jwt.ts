import type { JWTPayload, JWTVerifyGetKey } from 'jose'
import { LRUCache } from 'lru-cache'
import { SetupError } from '../../schema/errors.ts'
import { toList } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import { log } from '../log.ts'
import type { StonecropUser } from '../registry/callers.ts'

/** Gives the user of a sound token, and nothing for any other. */
export type TokenReader = (token: string) => StonecropUser | Promise<StonecropUser | undefined>

const PUBLIC_KEY_ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
]
const SHORTEST_SECRET = 32
const MOST_TOKENS = 10_000
const LONGEST_TRUST_MS = 60_000
/** What jose throws when the key server is at fault, and not the token. */
const SERVER_FAULTS = [undefined, 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID', 'ERR_JOSE_GENERIC']

function toUser({ sub, roles = [], ...claims }: JWTPayload): StonecropUser | undefined {
  if (!sub || !['string', 'number'].includes(typeof sub)) return undefined
  return Object.freeze({
    ...claims,
    sub,
    id: String(sub),
    roles: Object.freeze(toList(roles).filter((role) => typeof role === 'string')),
  })
}

/** Undefined if the environment names neither a secret nor a JWKS. */
export function createTokenReader(): TokenReader | undefined {
  const [secret, jwksUrl, issuer, audience] = [
    'JWT_SECRET',
    'JWKS_URL',
    'JWT_ISSUER',
    'JWT_AUDIENCE',
  ].map((name) => process.env[`STONECROP_${name}`] || undefined)
  if (!secret && !jwksUrl) return undefined
  if (secret && secret.length < SHORTEST_SECRET)
    log.warn(
      `STONECROP_JWT_SECRET has fewer than ${SHORTEST_SECRET} characters, so it can be guessed. Make one with: openssl rand -base64 32`,
    )
  if (jwksUrl && !URL.canParse(jwksUrl))
    throw new SetupError(`STONECROP_JWKS_URL must be a URL, not ${show(jwksUrl)}.`)
  if (jwksUrl && !(issuer && audience))
    throw new SetupError(
      "With STONECROP_JWKS_URL, set STONECROP_JWT_ISSUER and STONECROP_JWT_AUDIENCE too, or the provider's tokens for any other app would get in.",
    )

  const algorithms = [...(secret ? ['HS256'] : []), ...(jwksUrl ? PUBLIC_KEY_ALGORITHMS : [])]
  const verified = new LRUCache<string, StonecropUser>({ max: MOST_TOKENS })
  let publicKeys: JWTVerifyGetKey | undefined

  async function verify(token: string): Promise<StonecropUser | undefined> {
    const { createRemoteJWKSet, jwtVerify } = await import('jose')
    const keyOf: JWTVerifyGetKey = (header, input) =>
      header.alg === 'HS256'
        ? Buffer.from(secret!)
        : (publicKeys ??= createRemoteJWKSet(new URL(jwksUrl!)))(header, input)
    try {
      const { payload } = await jwtVerify(token, keyOf, { algorithms, issuer, audience })
      const user = toUser(payload)
      const ttl = Math.floor(
        Math.min(LONGEST_TRUST_MS, (payload.exp ?? Infinity) * 1000 - Date.now()),
      )
      if (user && ttl > 0) verified.set(token, user, { ttl })
      return user
    } catch (error) {
      if (SERVER_FAULTS.includes((error as { code?: string }).code))
        log.error('The keys at STONECROP_JWKS_URL could not be read.', error)
      return undefined
    }
  }
  return (token) => verified.get(token) ?? verify(token)
}
