import { rightsOf } from '../../schema/model/describe.ts'
import { ALWAYS, NEVER, type Condition } from '../conditions/sql-writer.ts'
import type { Column, Relation, Table, Tables } from '../database/tables.ts'
import type { RuleBook } from './rule-book.ts'
import { covers, type Rule } from './rule.ts'
import type { View } from './view.ts'

/** What callers share whose rules differ only in their values. */
export interface Restriction {
  cacheKey: string
  book: RuleBook
  view: View
}

const EVERYTHING: Rule[] = [{ role: '', condition: ALWAYS, own: ALWAYS, except: [] }]

/** What one caller may do. */
export class Access {
  readonly isUnrestricted: boolean
  /** Equal for callers whose SQL is equal. */
  readonly cacheKey: string
  /** The tables as the caller may read them. */
  readonly tables: Tables
  /** The values in the caller's rules. */
  readonly values: readonly unknown[]
  readonly #whole: Tables
  readonly #restriction: Restriction | undefined

  /** With no restriction, it is an Administrator's. */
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

  /** What rules of a parent give on the rows of one of its child tables. */
  inherit(rules: readonly Rule[], { slug }: Table, link: string, right: string): Rule[] {
    const owner = this.#whole.require(slug)
    return this.#restriction
      ? rules.flatMap((rule) =>
          this.#restriction!.book.inherit(rule, owner, owner.relations.get(link)!, right),
        )
      : EVERYTHING
  }

  readableRows({ slug }: Table): Condition {
    return this.#restriction ? (this.#restriction.view.rows.get(slug) ?? NEVER) : ALWAYS
  }

  /** The rows on which a field or a link is readable, if those are fewer than the readable rows. */
  maskOf(member: Column | Relation): Condition | undefined {
    return this.#restriction?.view.masks.get(member)
  }

  followsOwner(relation: Relation): boolean {
    return this.#restriction?.view.followers.has(relation) ?? true
  }

  /** The rights and actions that the caller has on at least some rows. */
  rightsOn(table: Table): string[] {
    return rightsOf(table.doctype).filter((right) => this.rulesOf(table, right).length > 0)
  }

  mayEverWrite(table: Table, name: string): boolean {
    return ['create', 'update'].some((right) => covers(this.rulesOf(table, right), name))
  }
}
