import { namesBelow } from '../../naming.ts'
import type { Draft, Drafts } from '../draft.ts'
import type { Doctype, Link } from '../types.ts'
import {
  ALL_ROWS,
  contains,
  intersect,
  linkingTo,
  rowsOfFilter,
  type Facts,
  type RowSet,
} from './row-sets.ts'

/** One way in which a role may read the rows of a doctype. */
export interface ReadRule {
  rows: RowSet
  /** Dotted names of the fields and links that it hides. */
  except: readonly string[]
  /** Dotted names of the derived fields that its description accepts. */
  accepted: readonly string[]
  /** Where it is written. `prefix` is the path from that doctype to these rows, as in `items.`. */
  origin: { draft: Draft; index: number; prefix: string }
  /** For child rows: the parent's rule, and the child table. */
  parent?: { draft: Draft; rule: ReadRule; link: Link }
}

const NAME_IN_BACKTICKS = /(?<=`)[^`]+(?=`)/g

/** The name by which a child's filters reach its parent. */
export function backlinkName(child: Draft, table: Link): string {
  const backlink = child.links.find(
    (link) =>
      link.direction === 'forward' && link.sourceFields.join() === table.targetFields.join(),
  )
  return backlink?.name ?? table.targetFields.join()
}

/** Whether two rules of one doctype are about rows with the same line of parents. */
function hasSameParents(left: ReadRule, right: ReadRule): boolean {
  if (!left.parent || !right.parent) return left.parent === right.parent
  return (
    left.parent.link === right.parent.link && hasSameParents(left.parent.rule, right.parent.rule)
  )
}

/** What one role may read. It follows the server's `RuleBook`, which needs a database. */
export class ReadRules {
  readonly role: string
  readonly #drafts: Drafts
  readonly #known = new Map<Draft, ReadRule[]>()

  constructor(role: string, drafts: Drafts) {
    this.role = role
    this.#drafts = drafts
  }

  /** The role's own rules on a doctype, which cover rows with no parent, and those it inherits. */
  of(draft: Draft): ReadRule[] {
    if (!this.#known.has(draft)) this.#known.set(draft, this.#derive(draft, []))
    return this.#known.get(draft)!
  }

  /** The rules that surely cover a row, if `rule` covers it and these facts hold for it. */
  covering(draft: Draft, rule: ReadRule, known: Facts): ReadRule[] {
    return this.of(draft).filter(
      (other) => hasSameParents(other, rule) && contains(other.rows, known),
    )
  }

  /** What a parent's rule gives on the rows of a child table. Their `rows` test the child alone. */
  inherit(draft: Draft, rule: ReadRule, link: Link): ReadRule[] {
    if (rule.except.includes(link.name)) return []
    const child = this.#drafts.targetOf(link)
    const isTree = child === draft
    function handDown(names: readonly string[]): string[] {
      const below = namesBelow(names, link.name)
      return isTree ? [...below, ...names] : below
    }
    const inherited: ReadRule = {
      rows: ALL_ROWS,
      except: handDown(rule.except),
      accepted: handDown(rule.accepted),
      origin: isTree
        ? rule.origin
        : { ...rule.origin, prefix: `${rule.origin.prefix}${link.name}.` },
      parent: { draft, rule, link },
    }
    const isNarrowed = !isTree && child.meta.permissions?.some(({ role }) => role === this.role)
    if (!isNarrowed) return [inherited]
    return this.#writtenIn(child).map((own) => ({
      ...own,
      except: [...inherited.except, ...own.except],
      accepted: [...inherited.accepted, ...own.accepted],
      parent: inherited.parent,
    }))
  }

  #writtenIn(draft: Draft): ReadRule[] {
    return (draft.meta.permissions ?? []).flatMap((written, index) => {
      if (written.role !== this.role || !written.can.includes('read')) return []
      return {
        rows: rowsOfFilter(draft, written.where ?? {}, this.#drafts),
        except: written.except ?? [],
        accepted: written.description?.match(NAME_IN_BACKTICKS) ?? [],
        origin: { draft, index, prefix: '' },
      }
    })
  }

  /** @param below the doctypes whose rules are being derived from this one's */
  #derive(draft: Draft, below: readonly Draft[]): ReadRule[] {
    const rules = this.#writtenIn(draft)
    const treeOwners = draft.owners.filter(({ doctype }) => doctype === draft.slug)
    for (const owner of draft.owners) {
      const parent = this.#drafts.find(owner.doctype)!
      if (parent === draft || below.includes(parent)) continue
      rules.push(...this.#inheritAll(draft, owner, this.#derive(parent, [...below, draft])))
    }
    // Every deeper level of a tree has the rules of the second.
    return [...rules, ...treeOwners.flatMap((owner) => this.#inheritAll(draft, owner, rules))]
  }

  #inheritAll(
    child: Draft,
    owner: Doctype['owners'][number],
    parentRules: readonly ReadRule[],
  ): ReadRule[] {
    const parent = this.#drafts.find(owner.doctype)!
    const link = parent.links.find(({ name }) => name === owner.link)!
    return parentRules.flatMap((parentRule) => {
      const underParent = linkingTo(parentRule.rows, backlinkName(child, link))
      const rules = this.inherit(parent, parentRule, link)
      return rules.map((rule) => ({ ...rule, rows: intersect(underParent, rule.rows) }))
    })
  }
}
