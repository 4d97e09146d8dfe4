/**
 * Limits what one caller may take of the things that all callers need: connections, imports and
 * exports, and subscriptions.
 */
import { StonecropError } from '../../schema/errors.ts'
import { Shares, type Quota, type Release } from '../database/shares.ts'
import { enforceLimit, limitError, type Limits } from '../limits.ts'

/**
 * Whose share a request counts against. It stays the same when the app's code acts as another user.
 */
export interface Shareholder {
  /** A user's id, or a Guest's address. */
  name: string
  isGuest: boolean
}

/** The parts of a whole that one user, one Guest and all Guests together may hold. */
interface Fractions {
  user: number
  guest: number
  guests: number
}

const TRANSFER_FRACTIONS: Fractions = { user: 0.2, guest: 0.2, guests: 0.2 }
/** The rest of the pool stays free for requests that end quickly. */
const ALL_TRANSFERS_FRACTION = 0.5
/** The parts of the pool for actions that wait long for a lock: on one doctype, and on all. */
const LOCK_WAIT_FRACTIONS = { doctype: 0.1, all: 0.3 }
const SUBSCRIPTION_FRACTIONS: Fractions = { user: 0.1, guest: 0.1, guests: 0.3 }
/** The part that one Guest may hold of the connections that all Guests may hold. */
const ONE_GUEST_FRACTION = 0.6

const partOf = (total: number, fraction: number): number =>
  Math.max(1, Math.floor(total * fraction))

function quotasOf({ name, isGuest }: Shareholder, total: number, fractions: Fractions): Quota[] {
  if (!isGuest) return [{ key: `user ${name}`, size: partOf(total, fractions.user) }]
  return [
    { key: `guest ${name}`, size: partOf(total, fractions.guest) },
    { key: 'guests', size: partOf(total, fractions.guests) },
  ]
}

/**
 * The shares of one server instance. With authentication off there is no shareholder, since callers
 * cannot be told apart.
 */
export class CallerShares {
  readonly #limits: Limits
  readonly #poolSize: number
  readonly #connectionFractions: Fractions
  readonly #connections = new Shares()
  readonly #transfers = new Shares()
  readonly #lockWaits = new Shares()
  readonly #subscriptions = new Shares()
  #subscriptionCount = 0

  constructor(limits: Limits, poolSize: number) {
    this.#limits = limits
    this.#poolSize = poolSize
    const guests = limits.guestPoolPercent / 100
    this.#connectionFractions = {
      user: limits.userPoolPercent / 100,
      guest: guests * ONE_GUEST_FRACTION,
      guests,
    }
  }

  /** Returns without a promise if there is room, which is nearly always. */
  takeConnection(holder: Shareholder | undefined): Release | Promise<Release> {
    const quotas = holder ? quotasOf(holder, this.#poolSize, this.#connectionFractions) : []
    return this.#connections.tryTake(quotas) ?? this.#waitForConnection(quotas, holder)
  }

  /**
   * Imports and exports have a share of their own, because each holds its connection for as long as
   * the file, or the caller's network, takes.
   */
  async takeTransfer(holder: Shareholder | undefined): Promise<Release> {
    const common = { key: 'all', size: partOf(this.#poolSize, ALL_TRANSFERS_FRACTION) }
    const quotas = holder ? [...quotasOf(holder, this.#poolSize, TRANSFER_FRACTIONS), common] : []
    const release = await this.#transfers.take(quotas, this.#limits.connectionMs)
    if (release) return release
    throw new StonecropError(
      'LIMIT',
      'Too many imports and exports are running (they share database.poolSize). Try again when one has ended.',
    )
  }

  /**
   * The right to wait long for a lock, if it is free. These turns hold with authentication off too.
   */
  tryTakeLockWait(doctype: string): Release | undefined {
    return this.#lockWaits.tryTake(this.#lockWaitQuotasOf(doctype))
  }

  async takeLockWait(doctype: string): Promise<Release> {
    const quotas = this.#lockWaitQuotasOf(doctype)
    const release = await this.#lockWaits.take(quotas, this.#limits.statementMs)
    if (release) return release
    throw limitError(this.#limits, 'statementMs', 'The wait for other changes to these records')
  }

  #lockWaitQuotasOf(doctype: string): Quota[] {
    return [
      { key: `doctype ${doctype}`, size: partOf(this.#poolSize, LOCK_WAIT_FRACTIONS.doctype) },
      { key: 'all', size: partOf(this.#poolSize, LOCK_WAIT_FRACTIONS.all) },
    ]
  }

  takeSubscription(holder: Shareholder | undefined): Release {
    const { subscribers } = this.#limits
    const newCount = this.#subscriptionCount + 1
    enforceLimit(this.#limits, 'subscribers', newCount, 'The number of subscriptions')
    const quotas = holder ? quotasOf(holder, subscribers, SUBSCRIPTION_FRACTIONS) : []
    const release = this.#subscriptions.tryTake(quotas)
    if (!release) {
      throw new StonecropError(
        'LIMIT',
        `You hold your whole share of the ${subscribers} subscriptions (limits.subscribers). End one first.`,
      )
    }

    this.#subscriptionCount++
    let isReleased = false
    return () => {
      if (!isReleased) this.#subscriptionCount--
      isReleased = true
      release()
    }
  }

  async #waitForConnection(
    quotas: readonly Quota[],
    holder: Shareholder | undefined,
  ): Promise<Release> {
    const { connectionMs } = this.#limits
    const release = await this.#connections.take(quotas, connectionMs)
    if (release) return release
    const share = holder?.isGuest ? 'guestPoolPercent' : 'userPoolPercent'
    throw new StonecropError(
      'LIMIT',
      `The wait for a database connection is over the limit of ${connectionMs} (limits.connectionMs), ` +
        `because your other requests hold your share of them (limits.${share}). Try again.`,
    )
  }
}
