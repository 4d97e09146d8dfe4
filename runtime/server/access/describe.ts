import type { CallerDescription, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { required } from '../../schema/assert.ts'
import { isCategory, isShortText } from '../../schema/field-types/traits.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import { describeDoctype } from '../../schema/model/describe.ts'
import type { Field, Link } from '../../schema/model/types.ts'
import type { Table } from '../database/tables.ts'
import type { StonecropUser } from '../registry/callers.ts'
import { abilityRulesOf } from './casl.ts'
import { RECORD_RIGHTS, type DeclaredRule } from './rule.ts'
import type { Session } from './session.ts'
import { bindClaims, isUnknownValue } from './where.ts'

type BrowserRule = CallerDescription['rules'][number]
type RuleLimits = Pick<DeclaredRule, 'where' | 'except' | 'isLiteral'>

/**
 * A doctype as `stonecropMeta` gives it to one caller.
 *
 * @param table as the caller sees it, so its doctype names no hidden field
 */
export function describeTable({ access }: Session, table: Table): ResolvedDoctypeMeta {
  function keepsOrder(link: Link): boolean {
    const relation = required(table.relations.get(link.name), 'Each link has its relation')
    return relation.table.position !== undefined
  }
  const readable = access.tables.all.map(({ doctype }) => doctype)
  const can = access.rightsOn(table)
  const meta = { ...describeDoctype(table.doctype, readable, keepsOrder), can }
  if (access.isUnrestricted) return meta

  const fields = meta.fields.map((field) =>
    access.mayEverWrite(table, field.fieldname) ? field : { ...field, readOnly: true },
  )
  if (!meta.workflow) return { ...meta, fields }
  const actions = Object.entries(meta.workflow.actions).filter(([name]) => can.includes(name))
  return { ...meta, fields, workflow: { ...meta.workflow, actions: Object.fromEntries(actions) } }
}

/** Whether a browser can compare a field's values by plain equality. */
function isComparable(field: Field): boolean {
  return !field.multiple && (isShortText(field) || isCategory(field))
}

/** A claim and a key may hold the same number, one as text and the other as a number. */
function spellingsOf(value: unknown): unknown[] {
  if (value === null || typeof value === 'boolean') return [value]
  const number = Number(value)
  return Number.isNaN(number) ? [String(value)] : [String(value), number]
}

/** The values that pass a test, or undefined if the test is neither an equality nor an `in`. */
function acceptedValues(test: unknown, user: StonecropUser | undefined): unknown[] | undefined {
  const isInTest = isObject(test) && Object.keys(test).join() === 'in'
  try {
    const value = bindClaims(isInTest ? test.in : test, user)
    return isObject(value) ? undefined : [value].flat().flatMap(spellingsOf)
  } catch (error) {
    if (!isUnknownValue(error)) throw error
    // The caller lacks the claim that the test names, so nothing passes.
    return []
  }
}

/**
 * The equalities of a rule's `where` as CASL conditions, which a browser can judge on a record.
 * Leaving out the other tests only widens the rule.
 */
function toConditions(
  table: Table,
  where: JsonObject,
  user: StonecropUser | undefined,
): JsonObject {
  const entries = Object.entries(where).flatMap(([name, test]): [string, unknown][] => {
    if (name === 'AND' && Array.isArray(test)) {
      return test.flatMap((part) => Object.entries(toConditions(table, part, user)))
    }
    const field = table.columns.get(name)?.field
    if (!field || !isComparable(field)) return []
    const values = acceptedValues(test, user)
    return values ? [[name, { $in: values }]] : []
  })
  return Object.fromEntries(entries)
}

function toBrowserRule(
  table: Table,
  action: string,
  { where = {}, except = [], isLiteral }: RuleLimits,
  user: StonecropUser,
): BrowserRule {
  const rule: BrowserRule = { action, subject: [...new Set([table.name, table.slug])] }

  const members = [...new Set([...table.columns.keys(), ...table.relations.keys()])]
  const fields = members.filter((name) => !except.includes(name))
  if (fields.length < members.length && RECORD_RIGHTS.includes(action)) rule.fields = fields

  const conditions = toConditions(table, where, isLiteral ? undefined : user)
  if (Object.keys(conditions).length > 0) rule.conditions = conditions
  return rule
}

/**
 * The caller, with their rights on what they may read as CASL rules. A browser hides controls by
 * those rules, but the server decides.
 */
export async function describeCaller(session: Session): Promise<CallerDescription> {
  const { user, access, policy, tables, registry } = session
  const { id, roles, name } = user
  const caller = { id, roles: [...roles], name: typeof name === 'string' ? name : id }
  if (access.isUnrestricted) return { ...caller, rules: [{ action: 'manage', subject: 'all' }] }
  const ability = await abilityRulesOf(registry, user)

  function rulesGranting(table: Table, action: string): RuleLimits[] {
    // The rules of a child table derive from those of its parents.
    if (table.owners.length > 0) return access.rulesOf(table, action)
    const declared = policy.rulesFor(tables.require(table.slug), user, ability)
    return declared.filter((rule) => rule.can.includes(action))
  }

  const rules: BrowserRule[] = []
  for (const table of access.tables.all) {
    for (const action of access.rightsOn(table)) {
      for (const rule of rulesGranting(table, action)) {
        rules.push(toBrowserRule(table, action, rule, user))
      }
    }
  }
  return { ...caller, rules }
}
