import { namesBelow } from '../../schema/naming.ts'
import { all, not, test } from '../conditions/condition.ts'
import { ALWAYS, type Condition } from '../conditions/sql-writer.ts'
import type { Relation, Table } from '../database/tables.ts'
import { READ, RECORD_RIGHTS, type Rule, type DeclaredRule } from './rule.ts'

export type CompiledRule = Omit<DeclaredRule, 'where'> & { own: Condition }
type Owner = Table['owners'][number]

/** Changing a child row in any way takes the right to update its parent. */
const parentRightFor = (right: string): string => (right === READ ? READ : 'update')

/** Holds for a child row that has a parent through this relation. */
function isOwnedThrough({ to }: Relation): Condition {
  return test(to, 'is not null', (values) =>
    values.map((value) => `${value} is not null`).join(' and '),
  )
}

/** Holds for a child row whose parent meets the condition. */
function ownerMeets({ table, relation }: Owner, condition: Condition): Condition {
  if (condition === ALWAYS) return isOwnedThrough(relation)
  return {
    cacheKey: `owner ${table.slug} ${JSON.stringify(relation.name)}{${condition.cacheKey}}`,
    toSql(sql, child) {
      const alias = sql.alias()
      const keyMatches = relation.from.map(
        (key, index) => `${alias}.${key.sql} = ${child}.${relation.to[index]!.sql}`,
      )
      const where = [...keyMatches, condition.toSql(sql, alias)].join(' and ')
      return `exists (select from ${table.sql} ${alias} where ${where})`
    },
  }
}

/** A FROM item named `parents`, with the key of the parent that `row` has through each link. */
function parentKeysSql(links: readonly Relation[], row: string): string {
  const keys = links.map(({ to }) => {
    const columns = to.map((column) => `${row}.${column.sql}`)
    return `(${columns.join(', ')})`
  })
  return `(values ${keys.join(', ')}) parents`
}

/** Holds for a row in a tree of one doctype if some row above it meets the condition. */
function ancestorMeets(table: Table, links: readonly Relation[], condition: Condition): Condition {
  return {
    cacheKey: `ancestor ${JSON.stringify(links.map((link) => link.name))}{${condition.cacheKey}}`,
    toSql(sql, child) {
      const ancestorKeys = sql.alias()
      const alias = sql.alias()
      const keyNames = table.key.map((_column, index) => `k${index}`)
      const keyMatches = table.key.map(
        (column, index) => `${alias}.${column.sql} = ${ancestorKeys}.k${index}`,
      )
      const ancestors = `${ancestorKeys} join ${table.sql} ${alias} on ${keyMatches.join(' and ')}`
      const walkUp = `select * from ${parentKeysSql(links, child)}
        union
        select parents.* from ${ancestors}, lateral ${parentKeysSql(links, alias)}`
      return `exists (with recursive ${ancestorKeys} (${keyNames.join(', ')}) as (${walkUp})
        select from ${ancestors}
        where ${condition.toSql(sql, alias)})`
    },
  }
}

/** A caller's rules for each table and right, including those that children inherit. */
export class RuleBook {
  readonly #declared: ReadonlyMap<string, readonly CompiledRule[]>
  readonly #derived = new Map<string, Rule[]>()

  /** @param declared the caller's rules, by the slug of their doctype */
  constructor(declared: ReadonlyMap<string, readonly CompiledRule[]>) {
    this.#declared = declared
  }

  /** @param table as the model has it, not as a caller sees it */
  rulesOf(table: Table, right: string): Rule[] {
    const key = `${table.slug} ${right}`
    const known = this.#derived.get(key)
    if (known) return known
    const rules = this.#derive(table, right, [])
    this.#derived.set(key, rules)
    return rules
  }

  /**
   * Whether the rows of a child table are readable wherever the table itself is, with no test of
   * their own.
   */
  followsOwner(owner: Table, { table }: Relation): boolean {
    return table === owner || this.#declaredOn(table).length === 0
  }

  /**
   * The rules that one rule of a parent gives on its child rows. If the child has rules of its own
   * for the same role, they narrow it.
   */
  inherit(parent: Rule, owner: Table, { name, table }: Relation, right: string): Rule[] {
    if (parent.except.includes(name)) return []

    const { role } = parent
    const isTree = table === owner
    const exceptInChild = namesBelow(parent.except, name)
    const except = isTree ? [...exceptInChild, ...parent.except] : exceptInChild
    const narrowing = isTree ? [] : this.#declaredOn(table).filter((rule) => rule.role === role)
    if (narrowing.length === 0) {
      // A workflow's actions are not inherited.
      if (!RECORD_RIGHTS.includes(right)) return []
      return [{ role, except, own: ALWAYS, condition: ALWAYS }]
    }
    return narrowing
      .filter((rule) => rule.can.includes(right))
      .map(({ own, except: ownExcept = [] }) => ({
        role,
        own,
        condition: own,
        except: [...except, ...ownExcept],
      }))
  }

  #declaredOn(table: Table): readonly CompiledRule[] {
    return this.#declared.get(table.slug) ?? []
  }

  /** @param visited the child tables that led here, so that a cycle of owners ends */
  #derive(table: Table, right: string, visited: readonly Table[]): Rule[] {
    const atTop = this.#deriveAtTop(table, right, visited)
    const inTree = this.#inheritFromAncestors(table, right, visited)
    return [...atTop, ...inTree]
  }

  /** The rules of rows that no row of their own doctype owns. */
  #deriveAtTop(table: Table, right: string, visited: readonly Table[]): Rule[] {
    const inherited = table.owners
      .filter((owner) => owner.table !== table && !visited.includes(owner.table))
      .flatMap((owner) => this.#inheritFromOwner(owner, right, [...visited, table]))
    return [...this.#directRules(table, right), ...inherited]
  }

  /** A table's own rules grant a right only on rows that have no parent. */
  #directRules(table: Table, right: string): Rule[] {
    const hasNoParent = table.owners.map((owner) => not(isOwnedThrough(owner.relation)))
    return this.#declaredOn(table)
      .filter((rule) => rule.can.includes(right) && !rule.isNarrowing)
      .map(({ role, own, except = [] }) => ({
        role,
        own,
        except,
        condition: all([own, ...hasNoParent]),
      }))
  }

  #inheritFromOwner(owner: Owner, right: string, visited: readonly Table[]): Rule[] {
    const parentRules = this.#derive(owner.table, parentRightFor(right), visited)
    return parentRules.flatMap((parent) => {
      const rules = this.inherit(parent, owner.table, owner.relation, right)
      return rules.map((rule) => ({
        ...rule,
        condition: all([ownerMeets(owner, parent.condition), rule.own]),
      }))
    })
  }

  /** In a tree of one doctype, each row inherits from the row at the top. */
  #inheritFromAncestors(table: Table, right: string, visited: readonly Table[]): Rule[] {
    const treeLinks = table.owners
      .filter((owner) => owner.table === table)
      .map((owner) => owner.relation)
    if (treeLinks.length === 0) return []

    const topRules = this.#deriveAtTop(table, parentRightFor(right), visited)
    return topRules.flatMap((parent) => {
      const openLinks = treeLinks.filter((link) => !parent.except.includes(link.name))
      const [firstLink] = openLinks
      if (!firstLink) return []
      const exceptBelow = openLinks.flatMap((link) => namesBelow(parent.except, link.name))
      return this.inherit(parent, table, firstLink, right).map((rule) => ({
        ...rule,
        except: [...rule.except, ...exceptBelow],
        condition: ancestorMeets(table, openLinks, parent.condition),
      }))
    })
  }
}
