import { LRUCache } from 'lru-cache'
import { SetupError } from '../../schema/errors.ts'
import type { Shareholder } from '../access/caller-shares.ts'
import type { Backend } from '../access/session-state.ts'
import { ADMINISTRATOR, checkUser, GUEST } from '../access/user.ts'
import { readFormat } from '../database/bookkeeping.ts'
import { withDatabase, type PgService } from '../database/service.ts'
import { log } from '../log.ts'
import type { CallerRequest, StonecropUser } from '../registry/callers.ts'
import type { Registry } from '../registry/registry.ts'
import { findUser, hasAccounts } from './accounts.ts'
import { clientAddressOf, readTrustedHops } from './address.ts'
import { findKeyUser, isApiKey } from './api-keys.ts'
import { headerOf } from './headers.ts'
import { createTokenReader, type TokenReader } from './jwt.ts'
import { isFromDeveloper } from './loopback.ts'
import { isForeign } from './origin.ts'
import { createSignIn, sessionCookieOf, type SignIn } from './sign-in.ts'

export interface AuthOptions {
  /**
   * Recognises the developer's own requests, which count as an Administrator's until a user is
   * created. With `false`, as in production, no request does.
   */
  developer?: false | ((request: CallerRequest) => boolean)
}

export interface Caller {
  user: StonecropUser
  /** A page of another origin made the request, and the browser added the credentials. */
  isForeign: boolean
  shareholder: Shareholder
}

type DeveloperTest = Required<AuthOptions>['developer']

/**
 * How long an answer of the database is cached. A role, session or key that was removed still
 * works on other instances for this long.
 */
const CACHE_TTL_MS = 3000
const MAX_CACHED_CREDENTIALS = 10_000

const BEARER_TOKEN = /^bearer +(\S+)$/i

function isLocalRequest(request: CallerRequest): boolean {
  return request.node !== undefined && isFromDeveloper(request.node.req)
}

function resolveDeveloperTest(auth: boolean | AuthOptions): DeveloperTest {
  const given = typeof auth === 'object' ? auth.developer : undefined
  const byDefault = process.env.NODE_ENV === 'production' ? false : isLocalRequest
  return given ?? byDefault
}

/** The API key or JWT that a request carries. */
function tokenOf(request: CallerRequest): string | undefined {
  const authorization = headerOf(request, 'authorization') ?? ''
  return BEARER_TOKEN.exec(authorization)?.[1] ?? headerOf(request, 'x-api-key')
}

function hasApiKeys(service: PgService): Promise<boolean> {
  return withDatabase(service, async (db) => {
    const format = await readFormat(db)
    return format > 0 && hasAccounts(db, 'api_key')
  })
}

/**
 * Throws if nobody could get in. It runs before the migration, so that a start which fails for this
 * reason changes nothing.
 */
export async function assertAuthConfigured(
  auth: boolean | AuthOptions,
  service: PgService,
  registry: Registry,
): Promise<void> {
  if (auth === false || resolveDeveloperTest(auth) || registry.userResolver) return
  const { STONECROP_AUTH_SECRET, STONECROP_JWT_SECRET, STONECROP_JWKS_URL } = process.env
  if (STONECROP_AUTH_SECRET || STONECROP_JWT_SECRET || STONECROP_JWKS_URL) return
  if (await hasApiKeys(service)) return
  throw new SetupError(
    'There is no way to identify callers, so nobody could get in. ' +
      'Set STONECROP_AUTH_SECRET for the built-in sign-in, or STONECROP_JWT_SECRET for tokens; ' +
      'create an API key with `stonecrop user key`; ' +
      'call defineStonecropUser() in a file of server/stonecrop/; ' +
      'or make every caller an Administrator with `auth: false` ' +
      '(for `stonecrop serve`, --no-auth).',
  )
}

/** Finds out who makes a request. */
export class Identity {
  readonly isOn: boolean
  readonly signIn: SignIn | undefined
  readonly #backend: Backend
  readonly #developerTest: DeveloperTest
  readonly #readToken: TokenReader | undefined
  readonly #trustedHops = readTrustedHops()
  readonly #cache = new LRUCache<string, Promise<unknown>>({
    max: MAX_CACHED_CREDENTIALS,
    ttl: CACHE_TTL_MS,
  })

  constructor(auth: boolean | AuthOptions, backend: Backend, service: PgService) {
    this.isOn = auth !== false
    this.#backend = backend
    this.#developerTest = resolveDeveloperTest(auth)
    const isDevelopment = Boolean(this.#developerTest)
    this.#readToken = this.isOn ? createTokenReader() : undefined
    this.signIn = this.isOn ? createSignIn(backend, service, isDevelopment) : undefined
  }

  /** Logs how callers get in, in the cases where that may be a surprise. */
  async announce(): Promise<void> {
    if (!this.isOn) {
      log.warn('Authentication is off: every caller is an Administrator.')
      return
    }
    if (await this.#hasAccounts()) return
    if (this.#developerTest) {
      log.info(
        'Development: a caller on this machine is an Administrator, until a user is created.',
      )
    } else if (this.signIn) {
      log.warn(
        'There is no user yet. ' +
          'Create one with: stonecrop user add you@example.com --role Administrator',
      )
    }
  }

  /**
   * Tries, in this order: the app's own resolver, an API key or JWT, the cookie of the built-in
   * sign-in, and the developer's access. A caller whom none of them knows is a Guest.
   *
   * @param request undefined for an operation that is run in process
   */
  async identify(request: CallerRequest | undefined): Promise<Caller> {
    if (!this.isOn) return this.#browserCaller(ADMINISTRATOR, request)

    const resolver = this.#backend.registry.userResolver
    if (request && resolver) {
      const user = await resolver(request)
      if (user) return this.#browserCaller(checkUser(user), request)
    }

    const token = request && tokenOf(request)
    if (token) {
      const user = isApiKey(token) ? await this.#findKeyUser(token) : await this.#readToken?.(token)
      // A browser never adds a token by itself, so the origin of the request does not matter.
      if (user) return { user, isForeign: false, shareholder: this.#shareholderOf(user, request) }
    }

    const { signIn } = this
    const cookie = request && signIn && sessionCookieOf(headerOf(request, 'cookie'))
    if (cookie) {
      const user = await this.#cached(cookie, () => this.#findSessionUser(signIn, cookie))
      if (user) return this.#browserCaller(user, request)
    }

    const isDeveloper = !token && this.#mayBeDeveloper(request) && !(await this.#hasAccounts())
    return this.#browserCaller(isDeveloper ? ADMINISTRATOR : GUEST, request)
  }

  addressOf(request: CallerRequest): string {
    return clientAddressOf(
      request.node?.req.socket?.remoteAddress,
      headerOf(request, 'x-forwarded-for'),
      this.#trustedHops,
    )
  }

  /** Empties the cache, so that a change of accounts counts on this instance at once. */
  forget(): void {
    this.#cache.clear()
  }

  /** A caller whose credentials, if any, a browser may have added for a page of any origin. */
  #browserCaller(user: StonecropUser, request: CallerRequest | undefined): Caller {
    return {
      user,
      isForeign: request !== undefined && isForeign(request),
      shareholder: this.#shareholderOf(user, request),
    }
  }

  #shareholderOf({ id }: StonecropUser, request: CallerRequest | undefined): Shareholder {
    if (id !== null) return { name: id, isGuest: false }
    return { name: request ? this.addressOf(request) : '', isGuest: true }
  }

  #mayBeDeveloper(request: CallerRequest | undefined): boolean {
    if (!this.#developerTest) return false
    return !request || this.#developerTest(request)
  }

  /** Caches the promise, so that parallel requests share one query. A failure is not kept. */
  #cached<Value>(key: string, load: () => Promise<Value>): Promise<Value> {
    const known = this.#cache.get(key) as Promise<Value> | undefined
    if (known) return known
    const loading = load()
    this.#cache.set(key, loading)
    loading.catch(() => this.#cache.delete(key))
    return loading
  }

  #findKeyUser(key: string): Promise<StonecropUser | undefined> | undefined {
    if (!this.#backend.hasBookkeeping) return undefined
    return this.#cached(key, () => this.#backend.withOwnDatabase((db) => findKeyUser(db, key)))
  }

  async #findSessionUser(signIn: SignIn, cookie: string): Promise<StonecropUser | undefined> {
    const auth = await signIn.load()
    const session = await auth.api.getSession({ headers: new Headers({ cookie }) })
    if (!session) return undefined
    return this.#backend.withOwnDatabase((db) => findUser(db, session.user.id))
  }

  async #hasAccounts(): Promise<boolean> {
    if (!this.#backend.hasBookkeeping) return false
    return this.#cached('accounts', () => this.#backend.withOwnDatabase((db) => hasAccounts(db)))
  }
}
