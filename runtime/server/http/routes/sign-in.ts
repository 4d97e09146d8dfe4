/** Only these parts of better-auth are served, which leaves no route for signing up. */
import type { Auth } from 'better-auth'
import { ROUTES_PATH } from '../../../schema/api.ts'
import { StonecropError } from '../../../schema/errors.ts'
import { refusal } from '../../access/user.ts'
import { checkPassword } from '../../identity/accounts.ts'
import { withAttempt } from '../../identity/attempts.ts'
import { publicOrigin } from '../../identity/origin.ts'
import { OIDC_PROVIDER } from '../../identity/sign-in.ts'
import { readJson, type Route, type RouteRequest } from '../route.ts'

function authOf({ identity }: RouteRequest): Promise<Auth> {
  if (!identity.signIn)
    throw new StonecropError(
      'NOT_FOUND',
      'The built-in sign-in is off. To turn it on, set STONECROP_AUTH_SECRET.',
    )
  return identity.signIn.load()
}

const addressOf = ({ identity, caller }: RouteRequest): string => identity.addressOf(caller)

/** better-auth gets only the headers that it needs. */
const headersOf = ({ headers }: RouteRequest): Headers =>
  new Headers({ cookie: headers.cookie ?? '', 'user-agent': headers['user-agent'] ?? '' })

/**
 * Passes on the cookies of better-auth's answer, but not its body, which would show the session's
 * token to scripts.
 */
function withCookies(
  { identity, isSecure }: RouteRequest,
  { headers }: Response,
  response: Response,
): Response {
  // A session may have ended, so no cached caller can be trusted.
  identity.forget()
  const isHttps = isSecure || publicOrigin()?.startsWith('https:')
  for (const cookie of headers.getSetCookie())
    response.headers.append('set-cookie', isHttps ? `${cookie}; Secure` : cookie)
  return response
}

/**
 * A path that cannot lead to another site. Browsers drop tabs and line breaks from an address, and
 * read a backslash as a slash.
 */
const LOCAL_PATH = /^\/(?![/\\])[^\s\\]*$/

function toLocalPath(input: unknown, fallback: string): string {
  return typeof input === 'string' && LOCAL_PATH.test(input) ? input : fallback
}

const describeMethods: Route = async ({ identity: { signIn } }) =>
  Response.json({ isOn: signIn !== undefined, provider: signIn?.provider ?? null })

const signIn: Route = async (request) => {
  const { api } = await authOf(request)
  const { email, password } = await readJson(request)
  const body = {
    email: String(email).trim().toLowerCase(),
    password: typeof password === 'string' ? password : '',
  }
  const answer = await withAttempt(
    request.session,
    { account: body.email, address: addressOf(request) },
    () => api.signInEmail({ body, headers: headersOf(request), asResponse: true }),
  )
  if (!answer.ok)
    throw new StonecropError('UNAUTHENTICATED', 'The email address or the password is wrong.')
  return withCookies(request, answer, Response.json({}))
}

const signOut: Route = async (request) => {
  const { api } = await authOf(request)
  const answer = await api.signOut({ headers: headersOf(request), asResponse: true })
  return withCookies(request, answer, Response.json({}))
}

const changePassword: Route = async (request) => {
  const { api } = await authOf(request)
  const { user } = request.session
  if (user.id === null) throw refusal(user, 'change a password')
  const { currentPassword, password } = await readJson(request)
  const body = {
    currentPassword: String(currentPassword),
    newPassword: checkPassword(password),
    revokeOtherSessions: true,
  }
  const answer = await withAttempt(
    request.session,
    { account: user.id, address: addressOf(request) },
    () => api.changePassword({ body, headers: headersOf(request), asResponse: true }),
  )
  if (!answer.ok) throw new StonecropError('VALIDATION', 'The current password is wrong.')
  return withCookies(request, answer, Response.json({}))
}

const startOidc: Route = async (request) => {
  const { api } = await authOf(request)
  const { next, onError } = await readJson(request)
  const home = `${request.session.basePath}/`
  const body = {
    provider: OIDC_PROVIDER,
    callbackURL: toLocalPath(next, home),
    errorCallbackURL: toLocalPath(onError, home),
  }
  const answer = await api.signInSocial({ body, headers: headersOf(request), asResponse: true })
  if (!answer.ok)
    throw new StonecropError(
      'NOT_FOUND',
      'Single sign-on is not available. Check STONECROP_OIDC_ISSUER, and that the provider is up.',
    )
  const { url } = await answer.json()
  return withCookies(request, answer, Response.json({ url }))
}

const finishOidc: Route = async (request) => {
  const { handler } = await authOf(request)
  const origin = publicOrigin() ?? 'http://localhost'
  const path = `${request.session.basePath}${ROUTES_PATH}/auth/callback/${OIDC_PROVIDER}`
  const url = `${origin}${path}?${new URLSearchParams(request.query as Record<string, string>)}`
  const answer = await handler(new Request(url, { headers: headersOf(request) }))
  const location = answer.headers.get('location')
  if (!location || location.includes(`${ROUTES_PATH}/auth/error`))
    throw new StonecropError(
      'UNAUTHENTICATED',
      'This sign-in has expired, or did not start in this browser. Start it again.',
    )
  return withCookies(request, answer, new Response('', { status: 302, headers: { location } }))
}

export const SIGN_IN_ROUTES: Readonly<Record<string, Route>> = {
  'GET /auth/methods': describeMethods,
  'POST /auth/sign-in': signIn,
  'POST /auth/sign-out': signOut,
  'POST /auth/password': changePassword,
  'POST /auth/oidc': startOidc,
  [`GET /auth/callback/${OIDC_PROVIDER}`]: finishOidc,
}
