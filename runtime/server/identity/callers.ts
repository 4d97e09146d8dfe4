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
  /** Tells the developer's own requests, which are an Administrator's until a user is created. `false` has no such path, as in production. */
  developer?: false | ((request: CallerRequest) => boolean)
}

export interface Caller {
  user: StonecropUser
  /** A page of another origin made the request, and the browser added the credentials. */
  isForeign: boolean
  shareholder: Shareholder
}

/** How long an answer of the database is trusted, and so how long a removed role, session or key still works on another instance. */
const TRUST_MS = 3000
const MOST_CREDENTIALS = 10_000

const isLocalRequest = (request: CallerRequest): boolean =>
  request.node !== undefined && isFromDeveloper(request.node.req)

function developerOf(auth: boolean | AuthOptions): Required<AuthOptions>['developer'] {
  return (
    (typeof auth === 'object' ? auth.developer : undefined) ??
    (process.env.NODE_ENV !== 'production' && isLocalRequest)
  )
}

/** Throws if nobody could get in. It runs before the migration, so that such a start changes nothing. */
export async function assertAuthConfigured(
  auth: boolean | AuthOptions,
  service: PgService,
  registry: Registry,
): Promise<void> {
  const { STONECROP_AUTH_SECRET, STONECROP_JWT_SECRET, STONECROP_JWKS_URL } = process.env
  if (
    auth === false ||
    developerOf(auth) ||
    registry.userResolver ||
    STONECROP_AUTH_SECRET ||
    STONECROP_JWT_SECRET ||
    STONECROP_JWKS_URL
  )
    return
  if (
    await withDatabase(
      service,
      async (db) => (await readFormat(db)) > 0 && hasAccounts(db, 'api_key'),
    )
  )
    return
  throw new SetupError(
    'There is no way to identify callers, so nobody could get in. Set STONECROP_AUTH_SECRET for the built-in sign-in, or STONECROP_JWT_SECRET for tokens; ' +
      'create an API key with `stonecrop user key`; call defineStonecropUser() in a file of server/stonecrop/; ' +
      'or make every caller an Administrator with `auth: false` (for `stonecrop serve`, --no-auth).',
  )
}

/** Says who makes a request. */
export class Identity {
  readonly isOn: boolean
  readonly signIn: SignIn | undefined
  readonly #backend: Backend
  readonly #developer: Required<AuthOptions>['developer']
  readonly #readToken: TokenReader | undefined
  readonly #trustedHops = readTrustedHops()
  readonly #recent = new LRUCache<string, Promise<unknown>>({
    max: MOST_CREDENTIALS,
    ttl: TRUST_MS,
  })

  constructor(auth: boolean | AuthOptions, backend: Backend, service: PgService) {
    this.isOn = auth !== false
    this.#backend = backend
    this.#developer = developerOf(auth)
    this.#readToken = this.isOn ? createTokenReader() : undefined
    this.signIn = this.isOn ? createSignIn(backend, service, Boolean(this.#developer)) : undefined
  }

  /** Says how callers get in, where that may surprise. */
  async announce(): Promise<void> {
    if (!this.isOn) return log.warn('Authentication is off: every caller is an Administrator.')
    if (await this.#hasAccounts()) return
    if (this.#developer)
      log.info(
        'Development: a caller on this machine is an Administrator, until a user is created.',
      )
    else if (this.signIn)
      log.warn(
        'There is no user yet. Create one with: stonecrop user add you@example.com --role Administrator',
      )
  }

  /** @param request absent for an operation that is run in process */
  async identify(request: CallerRequest | undefined): Promise<Caller> {
    const byBrowser = (user: StonecropUser): Caller => ({
      user,
      isForeign: request !== undefined && isForeign(request),
      shareholder: this.#shareholderOf(user, request),
    })
    if (!this.isOn) return byBrowser(ADMINISTRATOR)
    const resolver = this.#backend.registry.userResolver
    const own = request && resolver && (await resolver(request))
    if (own) return byBrowser(checkUser(own))

    const token =
      request &&
      (/^bearer +(\S+)$/i.exec(headerOf(request, 'authorization') ?? '')?.[1] ??
        headerOf(request, 'x-api-key'))
    const bearer =
      token && (await (isApiKey(token) ? this.#findKeyUser(token) : this.#readToken?.(token)))
    if (bearer)
      return { user: bearer, isForeign: false, shareholder: this.#shareholderOf(bearer, request) }

    const cookie = request && this.signIn && sessionCookieOf(headerOf(request, 'cookie'))
    const signedIn = cookie && (await this.#remember(cookie, () => this.#findSessionUser(cookie)))
    if (signedIn) return byBrowser(signedIn)

    const isDeveloper =
      this.#developer &&
      !token &&
      (!request || this.#developer(request)) &&
      !(await this.#hasAccounts())
    return byBrowser(isDeveloper ? ADMINISTRATOR : GUEST)
  }

  addressOf(request: CallerRequest): string {
    return clientAddressOf(
      request.node?.req.socket?.remoteAddress,
      headerOf(request, 'x-forwarded-for'),
      this.#trustedHops,
    )
  }

  #shareholderOf({ id }: StonecropUser, request: CallerRequest | undefined): Shareholder {
    if (id !== null) return { name: id, isGuest: false }
    return { name: request ? this.addressOf(request) : '', isGuest: true }
  }

  /** Makes a change of accounts count on this instance at once. */
  forget(): void {
    this.#recent.clear()
  }

  #remember<Value>(key: string, load: () => Promise<Value>): Promise<Value> {
    const known = this.#recent.get(key) as Promise<Value> | undefined
    if (known) return known
    const loading = load()
    this.#recent.set(key, loading)
    loading.catch(() => this.#recent.delete(key))
    return loading
  }

  #findKeyUser(key: string): Promise<StonecropUser | undefined> | undefined {
    return this.#backend.hasBookkeeping
      ? this.#remember(key, () => this.#backend.withOwnDatabase((db) => findKeyUser(db, key)))
      : undefined
  }

  async #findSessionUser(cookie: string): Promise<StonecropUser | undefined> {
    const session = await (
      await this.signIn!.load()
    ).api.getSession({ headers: new Headers({ cookie }) })
    return session
      ? this.#backend.withOwnDatabase((db) => findUser(db, session.user.id))
      : undefined
  }

  async #hasAccounts(): Promise<boolean> {
    return (
      this.#backend.hasBookkeeping &&
      (await this.#remember('accounts', () =>
        this.#backend.withOwnDatabase((db) => hasAccounts(db)),
      ))
    )
  }
}
