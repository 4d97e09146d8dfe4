import { SetupError, StonecropError } from '../schema/errors.ts'
import { offerChoices, show } from '../schema/wording.ts'

/** The bounds on what one request may ask for. `DEFAULT_LIMITS` has the defaults. */
export interface Limits {
  /** Rows in a page that names no `limit`. */
  defaultPageSize: number
  /** The largest `limit`, `first` or `last`. */
  maxPageSize: number
  /** Links that one read follows in a row. */
  linkDepth: number
  /** Levels of nesting in a filter. */
  filterDepth: number
  /** Conditions in a filter, words in a search, and linked tables in one read. */
  terms: number
  /** Levels of nesting in a GraphQL operation. */
  graphqlDepth: number
  /** Aliased fields in a GraphQL operation. */
  aliases: number
  /** Fields and fragment spreads written in a GraphQL document. */
  graphqlFields: number
  /** Rows that one request may ask for, nested ones included. */
  totalRows: number
  /** Bytes in a request body. */
  bodyBytes: number
  /** Values in the JSON of a request body. */
  bodyValues: number
  /** Bytes that one SQL statement may return. */
  resultBytes: number
  /** Rows that one request may send to be written, and rows in a Guest's import. */
  writeRows: number
  /** Bytes in an attachment. */
  uploadBytes: number
  /** Bytes in a file to import. */
  importBytes: number
  /** Subscriptions to changes on one instance. */
  subscribers: number
  /** Failed sign-ins to one account in five minutes. */
  signInAttempts: number
  /** Milliseconds that one SQL statement may run. */
  statementMs: number
  /** Milliseconds that a request may wait for a database connection. */
  connectionMs: number
  /** The percentage of the pool's connections that one user may hold. */
  userPoolPercent: number
  /** The percentage of the pool's connections that all Guests together may hold. */
  guestPoolPercent: number
}

export const DEFAULT_LIMITS: Readonly<Limits> = {
  defaultPageSize: 50,
  maxPageSize: 1000,
  linkDepth: 10,
  filterDepth: 10,
  terms: 200,
  graphqlDepth: 15,
  aliases: 100,
  graphqlFields: 2000,
  totalRows: 100_000,
  bodyBytes: 10 * 1024 * 1024,
  bodyValues: 500_000,
  resultBytes: 256 * 1024 * 1024,
  writeRows: 10_000,
  uploadBytes: 50 * 1024 * 1024,
  importBytes: 500 * 1024 * 1024,
  subscribers: 10_000,
  signInAttempts: 10,
  statementMs: 30_000,
  connectionMs: 5000,
  userPoolPercent: 70,
  guestPoolPercent: 50,
}

export function resolveLimits(given: Partial<Limits> = {}): Limits {
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULT_LIMITS, name))
      throw new SetupError(
        `There is no limit ${show(name)}.${offerChoices(name, Object.keys(DEFAULT_LIMITS))}`,
      )
    if (!Number.isSafeInteger(value) || value < 1)
      throw new SetupError(`limits.${name} must be a whole number above 0, not ${show(value)}.`)
  }
  const limits = { ...DEFAULT_LIMITS, ...given }
  return { ...limits, defaultPageSize: Math.min(limits.defaultPageSize, limits.maxPageSize) }
}

export function limitError(limits: Limits, name: keyof Limits, what: string): StonecropError {
  return new StonecropError(
    'LIMIT',
    `${what} is over the limit of ${limits[name]} (limits.${name}).`,
  )
}

/** @param what completes "… is over the limit" */
export function enforceLimit(
  limits: Limits,
  name: keyof Limits,
  amount: number,
  what: string,
): void {
  if (amount > limits[name]) throw limitError(limits, name, `${what} (${amount})`)
}
