import { namesBelow } from '../../schema/naming.ts'
import { all, not, test } from '../conditions/condition.ts'
import { ALWAYS, type Condition } from '../conditions/sql-writer.ts'
import type { Relation, Table } from '../database/tables.ts'
import { READ, RECORD_RIGHTS, type Rule, type DeclaredRule } from './rule.ts'

export type CompiledRule = Omit<DeclaredRule, 'where'> & { own: Condition }
type Owner = Table['owners'][number]

const isOwnedThrough = ({ to }: Relation): Condition =>
  test(to, 'is not null', (values) => values.map((value) => `${value} is not null`).join(' and '))

function ownerMeets({ table, relation }: Owner, condition: Condition): Condition {
  if (condition === ALWAYS) return isOwnedThrough(relation)
  return {
    cacheKey: `owner ${table.slug} ${JSON.stringify(relation.name)}{${condition.cacheKey}}`,
    toSql(sql, child) {
      const alias = sql.alias()
      const matches = relation.from.map(
        (key, part) => `${alias}.${key.sql} = ${child}.${relation.to[part]!.sql}`,
      )
      return `exists (select from ${table.sql} ${alias} where ${[...matches, condition.toSql(sql, alias)].join(' and ')})`
    },
  }
}

/** In a tree of one doctype: some row above this one meets the condition. */
function ancestorMeets(table: Table, links: readonly Relation[], condition: Condition): Condition {
  return {
    cacheKey: `ancestor ${JSON.stringify(links.map((link) => link.name))}{${condition.cacheKey}}`,
    toSql(sql, child) {
      const [above, alias] = [sql.alias(), sql.alias()]
      const parts = table.key.map((_, part) => `k${part}`).join(', ')
      const parentsOf = (row: string): string =>
        `(values ${links.map(({ to }) => `(${to.map((column) => `${row}.${column.sql}`).join(', ')})`).join(', ')}) parents`
      const rows = `${above} join ${table.sql} ${alias} on ${table.key.map((key, part) => `${alias}.${key.sql} = ${above}.k${part}`).join(' and ')}`
      return (
        `exists (with recursive ${above} (${parts}) as (select * from ${parentsOf(child)} union select parents.* from ${rows}, lateral ${parentsOf(alias)}) ` +
        `select from ${rows} where ${condition.toSql(sql, alias)})`
      )
    },
  }
}

/** A caller's rules for each table and right, with what children inherit from their parents worked out. */
export class RuleBook {
  readonly #written: ReadonlyMap<string, readonly CompiledRule[]>
  readonly #known = new Map<string, Rule[]>()

  /** @param written by the slug of their doctype */
  constructor(written: ReadonlyMap<string, readonly CompiledRule[]>) {
    this.#written = written
  }

  /** @param table as the model has it, not as a caller sees it */
  rulesOf(table: Table, right: string): Rule[] {
    const key = `${table.slug} ${right}`
    if (!this.#known.has(key)) this.#known.set(key, this.#derive(table, right, []))
    return this.#known.get(key)!
  }

  /** Whether the rows of a child table are readable wherever the table itself is, with no test of their own. */
  followsOwner(owner: Table, { table }: Relation): boolean {
    return table === owner || !this.#written.get(table.slug)?.length
  }

  /** What a rule of the parent gives on its child rows. The child's own rules for that role, if it has any, narrow it. */
  inherit(parent: Rule, owner: Table, { name, table }: Relation, right: string): Rule[] {
    const { role } = parent
    const except = [...namesBelow(parent.except, name), ...(table === owner ? parent.except : [])]
    const narrowing =
      table === owner
        ? []
        : (this.#written.get(table.slug)?.filter((rule) => rule.role === role) ?? [])
    if (parent.except.includes(name)) return []
    if (narrowing.length === 0)
      return RECORD_RIGHTS.includes(right) ? [{ role, except, own: ALWAYS, condition: ALWAYS }] : []
    return narrowing
      .filter((rule) => rule.can.includes(right))
      .map(({ own, except: more = [] }) => ({
        role,
        own,
        condition: own,
        except: [...except, ...more],
      }))
  }

  #derive(table: Table, right: string, below: readonly Table[]): Rule[] {
    const parentRight = right === READ ? READ : 'update'
    const treeLinks = table.owners
      .filter((owner) => owner.table === table)
      .map((owner) => owner.relation)
    const inTree =
      treeLinks.length === 0
        ? []
        : this.#deriveAtTop(table, parentRight, below).flatMap((parent) => {
            const open = treeLinks.filter((link) => !parent.except.includes(link.name))
            const rules = open.length === 0 ? [] : this.inherit(parent, table, open[0]!, right)
            return rules.map((rule) => ({
              ...rule,
              except: [
                ...rule.except,
                ...open.flatMap((link) => namesBelow(parent.except, link.name)),
              ],
              condition: ancestorMeets(table, open, parent.condition),
            }))
          })
    return [...this.#deriveAtTop(table, right, below), ...inTree]
  }

  /** The rules of rows that no row of their own doctype owns. */
  #deriveAtTop(table: Table, right: string, below: readonly Table[]): Rule[] {
    const isOrphan = table.owners.map((owner) => not(isOwnedThrough(owner.relation)))
    const direct = (this.#written.get(table.slug) ?? [])
      .filter((rule) => rule.can.includes(right) && !rule.isNarrowing)
      .map(({ role, own, except = [] }) => ({
        role,
        own,
        except,
        condition: all([own, ...isOrphan]),
      }))
    const inherited = table.owners
      .filter((owner) => owner.table !== table && !below.includes(owner.table))
      .flatMap((owner) =>
        this.#derive(owner.table, right === READ ? READ : 'update', [...below, table]).flatMap(
          (parent) =>
            this.inherit(parent, owner.table, owner.relation, right).map((rule) => ({
              ...rule,
              condition: all([ownerMeets(owner, parent.condition), rule.own]),
            })),
        ),
      )
    return [...direct, ...inherited]
  }
}
