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
  /** Loads better-auth, which an app that never signs anybody in need not. */
  load: () => Promise<Auth>
}

export const OIDC_PROVIDER = 'oidc'

const SESSION_COOKIE = /(?:^|;\s*)(stonecrop\.session_token=[^;]+)/
const SHORTEST_SECRET = 32
const SESSION_SECONDS = 7 * 86_400
/** It only signs cookies, whose tokens are random and looked up in the database. */
const DEVELOPMENT_SECRET = 'the secret of nuxt-stonecrop, for development only'

export const sessionCookieOf = (header: string | undefined): string | undefined =>
  SESSION_COOKIE.exec(header ?? '')?.[1]

function readProvider(): GenericOAuthConfig | undefined {
  const {
    STONECROP_OIDC_ISSUER: issuer,
    STONECROP_OIDC_CLIENT_ID: clientId,
    STONECROP_OIDC_CLIENT_SECRET: clientSecret,
    STONECROP_OIDC_NAME: name,
  } = process.env
  if (!issuer) return undefined
  if (!clientId || !publicOrigin())
    throw new SetupError(
      'With STONECROP_OIDC_ISSUER, set STONECROP_OIDC_CLIENT_ID too, and STONECROP_URL to the address that the provider sends users back to.',
    )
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
    // Its limiter is for one instance, and trusts a header that callers can set. Ours is in attempts.ts.
    rateLimit: { enabled: false },
    telemetry: { enabled: false },
    logger: {
      level: 'error',
      log: (_level, message, ...details) => log.error(message, details[0]),
    },
    // The routes add Secure to the cookies of a request over HTTPS, which a setting cannot tell.
    advanced: {
      cookiePrefix: 'stonecrop',
      useSecureCookies: false,
      defaultCookieAttributes: { path: basePath || '/' },
      database: { validateSchema: false },
    },
  })
}

/** Undefined where it is off: in production with no STONECROP_AUTH_SECRET. */
export function createSignIn(
  backend: Backend,
  service: PgService,
  isDevelopment: boolean,
): SignIn | undefined {
  const written = process.env.STONECROP_AUTH_SECRET
  const { pool } = service.adaptorSettings as { pool?: Pool }
  const provider = readProvider()
  if (written && written.length < SHORTEST_SECRET)
    log.warn(
      `STONECROP_AUTH_SECRET has fewer than ${SHORTEST_SECRET} characters. Make one with: openssl rand -base64 32`,
    )
  if (written && !(backend.hasBookkeeping && pool))
    throw new SetupError(
      'The built-in sign-in keeps its users in the "stonecrop" schema. Run `stonecrop migrate` as an account that may create it.',
    )
  if (provider && !written && !isDevelopment)
    throw new SetupError(
      'STONECROP_OIDC_ISSUER needs the built-in sign-in. Set STONECROP_AUTH_SECRET.',
    )
  if (!(written || isDevelopment) || !backend.hasBookkeeping || !pool) return undefined
  let auth: Promise<Auth> | undefined
  return {
    provider: provider?.name,
    load: () => (auth ??= loadAuth(backend, pool, written || DEVELOPMENT_SECRET, provider)),
  }
}
