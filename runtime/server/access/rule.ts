import type { JsonObject } from '../../schema/json.ts'
import { any } from '../conditions/condition.ts'
import { ALWAYS, type Condition } from '../conditions/sql-writer.ts'

/** A rule as a doctype file or a CASL ability gives it. */
export interface DeclaredRule {
  role: string
  can: readonly string[]
  where?: JsonObject
  except?: readonly string[]
  /** The rule comes from CASL, so its `where` holds only values, and no `$user`. */
  isLiteral?: boolean
  /** The rule only narrows what a child inherits, and grants nothing on a row with no parent. */
  isNarrowing?: boolean
}

/** One way in which a caller has one right on the rows of one table. */
export interface Rule {
  role: string
  /** The rows that it covers. */
  condition: Condition
  /** The part of `condition` that is about the row itself, and not about its parent. */
  own: Condition
  /** Dotted names of the fields and links that it leaves out. */
  except: readonly string[]
}

export const READ = 'read'
export const RECORD_RIGHTS: readonly string[] = [READ, 'create', 'update', 'delete']

/** Whether any of the rules includes a field or a link. */
export function covers(rules: readonly Rule[], name: string): boolean {
  return rules.some((rule) => !rule.except.includes(name))
}

/** The rows that any of the rules covers. */
export function rowsOf(rules: readonly Rule[]): Condition {
  if (rules.some((rule) => rule.condition === ALWAYS)) return ALWAYS
  return any(rules.map((rule) => rule.condition))
}
