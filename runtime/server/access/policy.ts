import { hash } from 'node:crypto'
import { LRUCache } from 'lru-cache'
import { messageOf, SetupError } from '../../schema/errors.ts'
import { claimOf } from '../../schema/filter-words.ts'
import { isObject } from '../../schema/json.ts'
import { FilterParser } from '../conditions/filter.ts'
import { Parameters } from '../conditions/parameters.ts'
import type { Table, Tables } from '../database/tables.ts'
import type { Limits } from '../limits.ts'
import type { AbilityRule, StonecropUser } from '../registry/callers.ts'
import type { Registry } from '../registry/registry.ts'
import { Access, type Restriction } from './access.ts'
import { abilityRulesOf, translateAbility } from './casl.ts'
import { RuleBook, type CompiledRule } from './rule-book.ts'
import type { DeclaredRule } from './rule.ts'
import { isAdministrator } from './user.ts'
import { buildView } from './view.ts'
import { readClaim, WhereCompiler } from './where.ts'

const MOST_CALLERS = 5000
const MOST_RESTRICTIONS = 200

function claimsIn(written: unknown): string[][] {
  const path = claimOf(written)
  return path
    ? [path]
    : Array.isArray(written) || isObject(written)
      ? Object.values(written).flatMap(claimsIn)
      : []
}

/** Turns callers into their access, once for each. */
export class Policy {
  readonly #tables: Tables
  readonly #limits: Limits
  readonly #registry: Registry
  readonly #unrestricted: Access
  /** Every claim that some rule reads. */
  readonly #claims: string[][]
  readonly #byUser = new WeakMap<StonecropUser, Access>()
  readonly #byValues = new LRUCache<string, Access>({ max: MOST_CALLERS })
  readonly #restrictions = new LRUCache<string, Restriction>({ max: MOST_RESTRICTIONS })

  constructor(tables: Tables, limits: Limits, registry: Registry) {
    this.#registry = registry
    this.#tables = tables
    this.#limits = limits
    this.#unrestricted = new Access(tables)
    const claims = tables.all.flatMap(({ doctype }) =>
      doctype.permissions.flatMap((rule) => claimsIn(rule.where)),
    )
    this.#claims = [...new Map(claims.map((path) => [path.join('.'), path])).values()]
    for (const table of tables.all) this.#checkValues(table)
  }

  accessOf(user: StonecropUser): Access | Promise<Access> {
    if (isAdministrator(user)) return this.#unrestricted
    if (this.#registry.ability)
      return abilityRulesOf(this.#registry, user).then((ability) => this.#find(user, ability))
    // Our own callers are frozen, and the same object stands for them from one request to the next.
    if (!Object.isFrozen(user)) return this.#find(user, [])
    if (!this.#byUser.has(user)) this.#byUser.set(user, this.#find(user, []))
    return this.#byUser.get(user)!
  }

  /** The rules of one table that are written for the caller, in its file or in their ability. */
  rulesFor(table: Table, user: StonecropUser, ability: readonly AbilityRule[]): DeclaredRule[] {
    return [
      ...table.doctype.permissions.filter((rule) => user.roles.includes(rule.role)),
      ...translateAbility(ability, table, this.#tables),
    ]
  }

  #find(user: StonecropUser, ability: readonly AbilityRule[]): Access {
    // Wrapped, so that a condition whose value is undefined differs from no condition.
    const key = JSON.stringify(
      [user.roles, this.#claims.map((path) => readClaim(user, path) ?? null), ability],
      (_key, value) => (value === undefined ? { undefined: true } : value),
    )
    const access = this.#byValues.get(key) ?? this.#compile(user, ability)
    this.#byValues.set(key, access)
    return access
  }

  #compile(user: StonecropUser, ability: readonly AbilityRule[]): Access {
    const compiler = new WhereCompiler(this.#limits, user)
    const compileRules = (table: Table): CompiledRule[] =>
      this.rulesFor(table, user, ability).map((rule) => ({
        ...rule,
        where: undefined,
        own: compiler.compile(table, rule),
      }))
    const written = new Map(this.#tables.all.map((table) => [table.slug, compileRules(table)]))
    const cacheKey = hash('sha1', JSON.stringify([...written]), 'base64url')
    if (!this.#restrictions.has(cacheKey)) {
      const book = new RuleBook(written)
      this.#restrictions.set(cacheKey, { cacheKey, book, view: buildView(this.#tables, book) })
    }
    return new Access(this.#tables, this.#restrictions.get(cacheKey), compiler.parameters.values)
  }

  /** A rule whose own value does not suit its field would silently match nothing. */
  #checkValues(table: Table): void {
    for (const [index, { where = {} }] of table.doctype.permissions.entries()) {
      try {
        new FilterParser({ limits: this.#limits }, new Parameters()).parse(
          table,
          Object.fromEntries(
            Object.entries(where).filter(([, value]) => claimsIn(value).length === 0),
          ),
        )
      } catch (cause) {
        throw new SetupError(
          `${table.doctype.file}: permissions[${index}].where: ${messageOf(cause)}`,
          { cause },
        )
      }
    }
  }
}
