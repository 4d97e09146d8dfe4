import { StonecropError } from '../../schema/errors.ts'
import { claimOf, LOGIC_WORDS } from '../../schema/filter-words.ts'
import { isObject, own, toList, type JsonObject } from '../../schema/json.ts'
import { all, combineByWord } from '../conditions/condition.ts'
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

/**
 * The value of a caller's claim. Only plain values count, because an object would be read as
 * operators, and null would match every empty field.
 */
export function readClaim(user: StonecropUser, path: readonly string[]): unknown {
  let value: unknown = user
  for (const key of path) value = isObject(value) ? own(value, key) : undefined
  if (Array.isArray(value)) return value.filter(isScalar)
  return isScalar(value) ? value : undefined
}

/**
 * Puts the caller's values in place of each `$user` claim, and throws if one of them is missing.
 *
 * @param user absent for a rule that holds values only
 */
export function bindClaims(input: unknown, user: StonecropUser | undefined): unknown {
  if (Array.isArray(input)) return input.map((item) => bindClaims(item, user))
  if (isObject(input)) {
    const entries = Object.entries(input).map(([key, value]) => [key, bindClaims(value, user)])
    return Object.fromEntries(entries)
  }
  const path = user && claimOf(input)
  const value = path ? readClaim(user, path) : input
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

  /** @param isNegated whether `where` stands under an odd number of NOTs */
  #compile(
    table: Table,
    where: JsonObject,
    user: StonecropUser | undefined,
    isNegated: boolean,
  ): Condition {
    const conditions = Object.entries(where).map(([name, input]) => {
      const isLogicWord = LOGIC_WORDS.includes(name) && !table.columns.has(name)
      if (!isLogicWord) {
        // A test that cannot be compiled must never open a row. So it fails, or under a NOT holds.
        const fallback = isNegated ? ALWAYS : NEVER
        return this.#compileTest(table, name, input, user) ?? fallback
      }
      const arePartsNegated = name === 'NOT' ? !isNegated : isNegated
      const parts = toList(input).map((part) =>
        this.#compile(table, part as JsonObject, user, arePartsNegated),
      )
      return combineByWord(name, parts)
    })
    return all(conditions)
  }

  /** Returns undefined if the test's value is missing, or does not suit its field. */
  #compileTest(
    table: Table,
    name: string,
    input: unknown,
    user: StonecropUser | undefined,
  ): Condition | undefined {
    const parser = new FilterParser({ limits: this.#limits }, this.parameters)
    try {
      return parser.parse(table, { [name]: bindClaims(input, user) })
    } catch (error) {
      if (isUnknownValue(error) || error instanceof StonecropError) return undefined
      throw error
    }
  }
}
