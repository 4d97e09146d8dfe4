import type { Auth, BetterAuthOptions } from 'better-auth'
import type { GenericOAuthConfig } from 'better-auth/plugins/generic-oauth'
import type { Pool } from 'pg'
import { ROUTES_PATH } from '../../schema/api.ts'
import { SetupError } from '../../schema/errors.ts'
import type { Backend } from '../access/session-state.ts'
import type { PgService } from '../database/service.ts'
import { log } from '../log.ts'
import { MAX_PASSWORD_LENGTH, MIN_PASSWORD_LENGTH } from './accounts.ts'
import { publicOrigin } from './origin.ts'

/** The built-in sign-in. */
export interface SignIn {
  /** The name of the OIDC provider, if there is one. */
  provider?: string
  /** Loads better-auth on first use, so that an app which signs nobody in never loads it. */
  load: () => Promise<Auth>
}

export const OIDC_PROVIDER = 'oidc'

const SESSION_COOKIE = /(?:^|;\s*)(stonecrop\.session_token=[^;]+)/
const MIN_SECRET_LENGTH = 32
const SESSION_SECONDS = 7 * 86_400
/** This secret only signs cookies, whose tokens are random and are looked up in the database. */
const DEVELOPMENT_SECRET = 'the secret of nuxt-stonecrop, for development only'

/** Picks the session's cookie, with its name, out of a Cookie header. */
export function sessionCookieOf(header: string | undefined): string | undefined {
  return SESSION_COOKIE.exec(header ?? '')?.[1]
}

function readProvider(): GenericOAuthConfig | undefined {
  const {
    STONECROP_OIDC_ISSUER: issuer,
    STONECROP_OIDC_CLIENT_ID: clientId,
    STONECROP_OIDC_CLIENT_SECRET: clientSecret,
    STONECROP_OIDC_NAME: name,
  } = process.env
  if (!issuer) return undefined
  if (!clientId || !publicOrigin()) {
    throw new SetupError(
      'With STONECROP_OIDC_ISSUER, set STONECROP_OIDC_CLIENT_ID too, ' +
        'and STONECROP_URL to the address that the provider sends users back to.',
    )
  }
  return {
    providerId: OIDC_PROVIDER,
    name: name || 'single sign-on',
    clientId,
    clientSecret,
    scopes: ['openid', 'email', 'profile'],
    discoveryUrl: `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`,
    requireIdTokenVerification: true,
    disableSignUp: true,
    disableProviderLogout: true,
  }
}

async function loadAuth(
  { basePath }: Backend,
  pool: Pool,
  secret: string,
  provider: GenericOAuthConfig | undefined,
): Promise<Auth> {
  const [{ betterAuth }, { genericOAuth }, { PostgresDialect }] = await Promise.all([
    import('better-auth'),
    import('better-auth/plugins/generic-oauth'),
    import('kysely'),
  ])
  return betterAuth<BetterAuthOptions>({
    secret,
    baseURL: publicOrigin() ?? 'http://localhost',
    basePath: `${basePath}${ROUTES_PATH}/auth`,
    database: { dialect: new PostgresDialect({ pool }), type: 'postgres', schemaName: 'stonecrop' },
    user: { modelName: 'auth_user' },
    session: { modelName: 'auth_session', expiresIn: SESSION_SECONDS, disableSessionRefresh: true },
    account: { modelName: 'auth_account', encryptOAuthTokens: true },
    verification: { modelName: 'auth_verification' },
    emailAndPassword: {
      enabled: true,
      disableSignUp: true,
      minPasswordLength: MIN_PASSWORD_LENGTH,
      maxPasswordLength: MAX_PASSWORD_LENGTH,
    },
    plugins: provider ? [genericOAuth({ config: [provider] })] : [],
    // The limiter of better-auth counts for one instance only, and trusts a header that callers
    // can set. Ours is in attempts.ts.
    rateLimit: { enabled: false },
    telemetry: { enabled: false },
    logger: {
      level: 'error',
      log: (_level, message, ...details) => log.error(message, details[0]),
    },
    advanced: {
      cookiePrefix: 'stonecrop',
      // Whether a request came over HTTPS is not known here, so the routes add Secure themselves.
      useSecureCookies: false,
      defaultCookieAttributes: { path: basePath || '/' },
      database: { validateSchema: false },
    },
  })
}

/** Returns undefined if the sign-in is off, as in production with no STONECROP_AUTH_SECRET. */
export function createSignIn(
  backend: Backend,
  service: PgService,
  isDevelopment: boolean,
): SignIn | undefined {
  const secret = process.env.STONECROP_AUTH_SECRET
  const { pool } = service.adaptorSettings as { pool?: Pool }
  const provider = readProvider()
  if (secret && secret.length < MIN_SECRET_LENGTH) {
    log.warn(
      `STONECROP_AUTH_SECRET has fewer than ${MIN_SECRET_LENGTH} characters. ` +
        'Make one with: openssl rand -base64 32',
    )
  }
  if (!secret && !isDevelopment) {
    if (!provider) return undefined
    throw new SetupError(
      'STONECROP_OIDC_ISSUER needs the built-in sign-in. Set STONECROP_AUTH_SECRET.',
    )
  }
  if (!backend.hasBookkeeping || !pool) {
    if (!secret) return undefined
    throw new SetupError(
      'The built-in sign-in keeps its users in the "stonecrop" schema. ' +
        'Run `stonecrop migrate` as an account that may create it.',
    )
  }

  let auth: Promise<Auth> | undefined
  return {
    provider: provider?.name,
    load: () => {
      auth ??= loadAuth(backend, pool, secret || DEVELOPMENT_SECRET, provider)
      return auth
    },
  }
}
