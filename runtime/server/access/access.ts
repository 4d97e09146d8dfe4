import { required } from '../../schema/assert.ts'
import { rightsOf } from '../../schema/model/describe.ts'
import { ALWAYS, NEVER, type Condition } from '../conditions/sql-writer.ts'
import type { Column, Relation, Table, Tables } from '../database/tables.ts'
import type { RuleBook } from './rule-book.ts'
import { covers, type Rule } from './rule.ts'
import type { View } from './view.ts'

/** The compiled rules and view that callers share if their rules differ only in their values. */
export interface Restriction {
  cacheKey: string
  book: RuleBook
  view: View
}

const EVERYTHING: Rule[] = [{ role: '', condition: ALWAYS, own: ALWAYS, except: [] }]

/** What one caller may do. */
export class Access {
  readonly isUnrestricted: boolean
  /** Two callers have the same key if their rules give the same SQL. */
  readonly cacheKey: string
  /** The tables as the caller may read them. */
  readonly tables: Tables
  /** The values in the caller's rules. */
  readonly values: readonly unknown[]
  /** The tables as the model has them. */
  readonly #whole: Tables
  readonly #restriction: Restriction | undefined

  /** @param restriction is absent for an Administrator */
  constructor(whole: Tables, restriction?: Restriction, values: readonly unknown[] = []) {
    this.#whole = whole
    this.#restriction = restriction
    this.isUnrestricted = !restriction
    this.cacheKey = restriction?.cacheKey ?? ''
    this.tables = restriction?.view.tables ?? whole
    this.values = values
  }

  rulesOf({ slug }: Table, right: string): Rule[] {
    return this.#restriction?.book.rulesOf(this.#whole.require(slug), right) ?? EVERYTHING
  }

  /** The rules that a parent's rules give on the rows of one of its child tables. */
  inherit(rules: readonly Rule[], { slug }: Table, link: string, right: string): Rule[] {
    const owner = this.#whole.require(slug)
    if (!this.#restriction) return EVERYTHING
    const { book } = this.#restriction
    return rules.flatMap((rule) => {
      const relation = required(
        owner.relations.get(link),
        'Rules are inherited through a known link',
      )
      return book.inherit(rule, owner, relation, right)
    })
  }

  readableRows({ slug }: Table): Condition {
    if (!this.#restriction) return ALWAYS
    return this.#restriction.view.rows.get(slug) ?? NEVER
  }

  /** The rows on which a field or a link is readable, if those are fewer than the readable rows. */
  maskOf(member: Column | Relation): Condition | undefined {
    return this.#restriction?.view.masks.get(member)
  }

  /** Whether the rows of a child table need no test beyond that of their parent. */
  followsOwner(relation: Relation): boolean {
    return this.#restriction?.view.followers.has(relation) ?? true
  }

  /** The rights and actions that the caller has on at least some rows. */
  rightsOn(table: Table): string[] {
    return rightsOf(table.doctype).filter((right) => this.rulesOf(table, right).length > 0)
  }

  /** Whether some rule lets the caller write a field or a link, on any row. */
  mayEverWrite(table: Table, name: string): boolean {
    return ['create', 'update'].some((right) => covers(this.rulesOf(table, right), name))
  }
}
