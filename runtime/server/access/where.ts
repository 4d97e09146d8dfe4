import { StonecropError } from '../../schema/errors.ts'
import { claimOf, LOGIC_WORDS } from '../../schema/filter-words.ts'
import { isObject, own, toList, type JsonObject } from '../../schema/json.ts'
import { all, any, not } from '../conditions/condition.ts'
import { FilterParser } from '../conditions/filter.ts'
import { RuleParameters } from '../conditions/parameters.ts'
import { ALWAYS, NEVER, type Condition } from '../conditions/sql-writer.ts'
import type { Table } from '../database/tables.ts'
import type { Limits } from '../limits.ts'
import type { StonecropUser } from '../registry/callers.ts'
import type { DeclaredRule } from './rule.ts'

/** The caller lacks a value that the rule needs. */
class UnknownValue extends Error {}

const isScalar = (value: unknown): boolean => ['string', 'number', 'boolean'].includes(typeof value)

/** Only plain values count: an object in a claim would be read as operators, and null would match every empty field. */
export function readClaim(user: StonecropUser, path: readonly string[]): unknown {
  const value = path.reduce<unknown>(
    (holder, key) => (isObject(holder) ? own(holder, key) : undefined),
    user,
  )
  return Array.isArray(value) ? value.filter(isScalar) : isScalar(value) ? value : undefined
}

/** @param user absent for a rule that holds values only */
export function bindClaims(written: unknown, user: StonecropUser | undefined): unknown {
  if (Array.isArray(written)) return written.map((item) => bindClaims(item, user))
  if (isObject(written))
    return Object.fromEntries(
      Object.entries(written).map(([key, value]) => [key, bindClaims(value, user)]),
    )
  const path = user && claimOf(written)
  const value = path ? readClaim(user, path) : written
  if (value === undefined) throw new UnknownValue()
  return value
}

export const isUnknownValue = (error: unknown): boolean => error instanceof UnknownValue

/** Compiles the `where` of a caller's rules, and gathers their values. */
export class WhereCompiler {
  readonly parameters = new RuleParameters()
  readonly #limits: Limits
  readonly #user: StonecropUser

  constructor(limits: Limits, user: StonecropUser) {
    this.#limits = limits
    this.#user = user
  }

  compile(table: Table, { where = {}, isLiteral }: DeclaredRule): Condition {
    return this.#compile(table, where, isLiteral ? undefined : this.#user, false)
  }

  /** A test whose value is missing, or does not suit its field, fails; under a NOT it holds, so that it never opens a row. */
  #compile(
    table: Table,
    where: JsonObject,
    user: StonecropUser | undefined,
    isNegated: boolean,
  ): Condition {
    return all(
      Object.entries(where).map(([name, written]) => {
        if (LOGIC_WORDS.includes(name) && !table.columns.has(name)) {
          const parts = toList(written).map((part) =>
            this.#compile(table, part as JsonObject, user, isNegated !== (name === 'NOT')),
          )
          return name === 'AND' ? all(parts) : name === 'OR' ? any(parts) : not(any(parts))
        }
        try {
          return new FilterParser({ limits: this.#limits }, this.parameters).parse(table, {
            [name]: bindClaims(written, user),
          })
        } catch (error) {
          if (!isUnknownValue(error) && !(error instanceof StonecropError)) throw error
          return isNegated ? ALWAYS : NEVER
        }
      }),
    )
  }
}
