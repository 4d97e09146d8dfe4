import type { JWTPayload, JWTVerifyGetKey } from 'jose'
import { LRUCache } from 'lru-cache'
import { required } from '../../schema/assert.ts'
import { SetupError } from '../../schema/errors.ts'
import { toList } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import { log } from '../log.ts'
import type { StonecropUser } from '../registry/callers.ts'

/** Returns the user of a valid token, and undefined for any other. */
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
const MIN_SECRET_LENGTH = 32
const MAX_CACHED_TOKENS = 10_000
const MAX_CACHE_TTL_MS = 60_000
/** The codes of jose's errors when the key server is at fault, and not the token. */
const KEY_SERVER_ERRORS = [undefined, 'ERR_JWKS_TIMEOUT', 'ERR_JWKS_INVALID', 'ERR_JOSE_GENERIC']

interface JwtSettings {
  secret?: string
  jwksUrl?: string
  issuer?: string
  audience?: string
}

/** A variable that is empty counts as not set. */
function readSettings(): JwtSettings {
  return {
    secret: process.env.STONECROP_JWT_SECRET || undefined,
    jwksUrl: process.env.STONECROP_JWKS_URL || undefined,
    issuer: process.env.STONECROP_JWT_ISSUER || undefined,
    audience: process.env.STONECROP_JWT_AUDIENCE || undefined,
  }
}

function checkSettings({ secret, jwksUrl, issuer, audience }: JwtSettings): void {
  if (secret && secret.length < MIN_SECRET_LENGTH) {
    log.warn(
      `STONECROP_JWT_SECRET has fewer than ${MIN_SECRET_LENGTH} characters, ` +
        'so it can be guessed. Make one with: openssl rand -base64 32',
    )
  }
  if (!jwksUrl) return
  if (!URL.canParse(jwksUrl)) {
    throw new SetupError(`STONECROP_JWKS_URL must be a URL, not ${show(jwksUrl)}.`)
  }
  if (!issuer || !audience) {
    throw new SetupError(
      'With STONECROP_JWKS_URL, set STONECROP_JWT_ISSUER and STONECROP_JWT_AUDIENCE too, ' +
        "or the provider's tokens for any other app would get in.",
    )
  }
}

function allowedAlgorithms({ secret, jwksUrl }: JwtSettings): string[] {
  const algorithms: string[] = []
  if (secret) algorithms.push('HS256')
  if (jwksUrl) algorithms.push(...PUBLIC_KEY_ALGORITHMS)
  return algorithms
}

function toUser({ sub, roles = [], ...claims }: JWTPayload): StonecropUser | undefined {
  if (!sub || !['string', 'number'].includes(typeof sub)) return undefined
  const roleNames = toList(roles).filter((role) => typeof role === 'string')
  return Object.freeze({ ...claims, sub, id: String(sub), roles: Object.freeze(roleNames) })
}

/** A token is never cached past its expiry. */
function cacheTtlOf({ exp }: JWTPayload): number {
  const msUntilExpiry = (exp ?? Infinity) * 1000 - Date.now()
  return Math.floor(Math.min(MAX_CACHE_TTL_MS, msUntilExpiry))
}

/** Returns undefined if the environment names neither a secret nor a JWKS. */
export function createTokenReader(): TokenReader | undefined {
  const settings = readSettings()
  const { secret, jwksUrl, issuer, audience } = settings
  if (!secret && !jwksUrl) return undefined
  checkSettings(settings)

  const algorithms = allowedAlgorithms(settings)
  const verified = new LRUCache<string, StonecropUser>({ max: MAX_CACHED_TOKENS })
  let publicKeys: JWTVerifyGetKey | undefined

  async function verify(token: string): Promise<StonecropUser | undefined> {
    const { createRemoteJWKSet, jwtVerify } = await import('jose')
    const keyOf: JWTVerifyGetKey = (header, input) => {
      if (header.alg === 'HS256') {
        return Buffer.from(required(secret, 'HS256 is allowed only with a secret'))
      }
      const url = required(jwksUrl, 'Other algorithms are allowed only with a JWKS')
      publicKeys ??= createRemoteJWKSet(new URL(url))
      return publicKeys(header, input)
    }
    try {
      const { payload } = await jwtVerify(token, keyOf, { algorithms, issuer, audience })
      const user = toUser(payload)
      const ttl = cacheTtlOf(payload)
      if (user && ttl > 0) verified.set(token, user, { ttl })
      return user
    } catch (error) {
      const { code } = error as { code?: string }
      if (KEY_SERVER_ERRORS.includes(code)) {
        log.error('The keys at STONECROP_JWKS_URL could not be read.', error)
      }
      return undefined
    }
  }
  return (token) => verified.get(token) ?? verify(token)
}
