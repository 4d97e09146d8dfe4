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

const MAX_CACHED_CALLERS = 5000
const MAX_CACHED_RESTRICTIONS = 200

/** The path of each `$user` claim in a rule's `where`, or in a part of one. */
function claimsIn(input: unknown): string[][] {
  const path = claimOf(input)
  if (path) return [path]
  if (Array.isArray(input) || isObject(input)) return Object.values(input).flatMap(claimsIn)
  return []
}

/** The path of every claim that some rule reads, each once. */
function claimsReadBy(tables: Tables): string[][] {
  const rules = tables.all.flatMap(({ doctype }) => doctype.permissions)
  const paths = rules.flatMap((rule) => claimsIn(rule.where))
  const byName = new Map(paths.map((path) => [path.join('.'), path]))
  return [...byName.values()]
}

/**
 * Refuses a rule whose own value does not suit its field, since it would silently match nothing.
 */
function assertRuleValuesFit(table: Table, limits: Limits): void {
  const { file, permissions } = table.doctype
  for (const [index, { where = {} }] of permissions.entries()) {
    const withoutClaims = Object.entries(where).filter(([, value]) => claimsIn(value).length === 0)
    const parser = new FilterParser({ limits }, new Parameters())
    try {
      parser.parse(table, Object.fromEntries(withoutClaims))
    } catch (cause) {
      throw new SetupError(`${file}: permissions[${index}].where: ${messageOf(cause)}`, { cause })
    }
  }
}

/** JSON drops what is undefined, but a condition with such a value differs from no condition. */
function keepUndefined(_key: string, value: unknown): unknown {
  return value === undefined ? { undefined: true } : value
}

/** Gives each caller their access. It is compiled once for each, and then cached. */
export class Policy {
  readonly #tables: Tables
  readonly #limits: Limits
  readonly #registry: Registry
  readonly #unrestricted: Access
  readonly #claims: string[][]
  readonly #byUser = new WeakMap<StonecropUser, Access>()
  readonly #byValues = new LRUCache<string, Access>({ max: MAX_CACHED_CALLERS })
  readonly #restrictions = new LRUCache<string, Restriction>({ max: MAX_CACHED_RESTRICTIONS })

  constructor(tables: Tables, limits: Limits, registry: Registry) {
    this.#registry = registry
    this.#tables = tables
    this.#limits = limits
    this.#unrestricted = new Access(tables)
    this.#claims = claimsReadBy(tables)
    for (const table of tables.all) assertRuleValuesFit(table, limits)
  }

  accessOf(user: StonecropUser): Access | Promise<Access> {
    if (isAdministrator(user)) return this.#unrestricted
    if (this.#registry.ability) {
      return abilityRulesOf(this.#registry, user).then((ability) => this.#find(user, ability))
    }
    if (!Object.isFrozen(user)) return this.#find(user, [])

    // Our own callers are frozen, and one object stands for each from one request to the next.
    const known = this.#byUser.get(user)
    if (known) return known
    const access = this.#find(user, [])
    this.#byUser.set(user, access)
    return access
  }

  /** The rules of one table that are written for the caller, in its file or in their ability. */
  rulesFor(table: Table, user: StonecropUser, ability: readonly AbilityRule[]): DeclaredRule[] {
    const fromFile = table.doctype.permissions.filter((rule) => user.roles.includes(rule.role))
    const fromAbility = translateAbility(ability, table, this.#tables)
    return [...fromFile, ...fromAbility]
  }

  /** Callers with the same roles, claims and ability share one access. */
  #find(user: StonecropUser, ability: readonly AbilityRule[]): Access {
    const claimValues = this.#claims.map((path) => readClaim(user, path) ?? null)
    const key = JSON.stringify([user.roles, claimValues, ability], keepUndefined)
    const access = this.#byValues.get(key) ?? this.#compile(user, ability)
    this.#byValues.set(key, access)
    return access
  }

  #compile(user: StonecropUser, ability: readonly AbilityRule[]): Access {
    const compiler = new WhereCompiler(this.#limits, user)
    const rulesBySlug = new Map<string, CompiledRule[]>()
    for (const table of this.#tables.all) {
      // The `where` is dropped because its values must stay out of the restriction's cache key.
      const rules = this.rulesFor(table, user, ability).map((rule) => ({
        ...rule,
        where: undefined,
        own: compiler.compile(table, rule),
      }))
      rulesBySlug.set(table.slug, rules)
    }
    return new Access(this.#tables, this.#restrictionOf(rulesBySlug), compiler.parameters.values)
  }

  #restrictionOf(rulesBySlug: ReadonlyMap<string, readonly CompiledRule[]>): Restriction {
    // In JSON, a condition is just its own cache key.
    const cacheKey = hash('sha1', JSON.stringify([...rulesBySlug]), 'base64url')
    const known = this.#restrictions.get(cacheKey)
    if (known) return known

    const book = new RuleBook(rulesBySlug)
    const restriction = { cacheKey, book, view: buildView(this.#tables, book) }
    this.#restrictions.set(cacheKey, restriction)
    return restriction
  }
}
