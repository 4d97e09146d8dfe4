import { isObject, toList, type JsonObject } from '../../schema/json.ts'
import { lookupKey, namesBelow } from '../../schema/naming.ts'
import { show } from '../../schema/wording.ts'
import type { Table, Tables } from '../database/tables.ts'
import type { AbilityRule, StonecropUser } from '../registry/callers.ts'
import type { Registry } from '../registry/registry.ts'
import { toFilter } from './casl-conditions.ts'
import { RECORD_RIGHTS, type DeclaredRule } from './rule.ts'

/** A caller's rules from CASL count as those of one more role. No file can name it. */
const ABILITY_ROLE = ''

export async function abilityRulesOf(
  registry: Registry,
  user: StonecropUser,
): Promise<readonly AbilityRule[]> {
  const ability = await registry.ability?.(user)
  if (ability && 'rules' in ability) return ability.rules
  return ability ?? []
}

function isAbout({ subject }: AbilityRule, table: Table, tables: Tables): boolean {
  return toList(subject).some((name) => {
    if (name === 'all') return true
    const named = typeof name === 'string' ? tables.find(name) : undefined
    if (!named) {
      throw new TypeError(`A CASL rule has the subject ${show(name)}, which is no doctype.`)
    }
    return named === table
  })
}

function isForRight({ action }: AbilityRule, right: string): boolean {
  return toList(action).some((name) => name === 'manage' || lookupKey(name) === lookupKey(right))
}

/** No rule can hide the fields of a primary key. */
function withoutKey(names: readonly string[], table: Table): string[] {
  return names.filter((name) => !table.doctype.primaryKey.includes(name))
}

/** The names of the fields and links that a rule can hide. */
function membersOf(table: Table): string[] {
  const names = new Set([...table.columns.keys(), ...table.relations.keys()])
  return withoutKey([...names], table)
}

/** In CASL's patterns, `*` is every field, and `items.*` and `items.**` are all of `items`. */
function expandPattern(pattern: string, table: Table): string[] {
  if (/^\*+$/.test(pattern)) return membersOf(table)
  return [pattern.replace(/\.\*+$/, '')]
}

/** The fields that a rule names, or undefined if it is about whole records. */
function fieldsOf({ fields }: AbilityRule, table: Table): string[] | undefined {
  if (fields === undefined) return undefined
  const names = toList(fields).flatMap((pattern) => expandPattern(pattern, table))
  for (const name of names) {
    const [linkName = ''] = name.split('.')
    if (table.columns.has(name) || table.relations.has(linkName)) continue
    throw new TypeError(
      `A CASL rule names the field ${show(name)}, which ${table.name} does not have.`,
    )
  }
  return withoutKey(names, table)
}

/**
 * The dotted names of all fields and links that are not in `named`.
 *
 * @param parentLink a child's link to its parent, which stays since its rows are found by it
 */
function complementOf(
  table: Table,
  named: readonly string[],
  parentLink: readonly string[] = [],
): string[] {
  const others = membersOf(table).filter(
    (name) => !named.includes(name) && !parentLink.includes(name),
  )
  return others.flatMap((name) => {
    const relation = table.relations.get(name)
    const namedInChild = namesBelow(named, name)
    if (!relation?.owned || namedInChild.length === 0) return [name]
    const othersInChild = complementOf(relation.table, namedInChild, relation.targetFields)
    return othersInChild.map((path) => `${name}.${path}`)
  })
}

function filterOf({ conditions }: AbilityRule, table: Table): JsonObject {
  return isObject(conditions) ? toFilter(table, conditions) : {}
}

/**
 * In CASL a later `cannot` cuts into an earlier `can`. Our rules only add up, so each `can` takes
 * the cuts into itself. It becomes one rule without any denied field, and one more for each denied
 * field, which gives that field back on the rows where it is not denied.
 *
 * @param denials the `cannot` rules that follow `rule`
 */
function translateRule(
  rule: AbilityRule,
  denials: readonly AbilityRule[],
  table: Table,
): Pick<DeclaredRule, 'where' | 'except'>[] {
  const allowedFields = fieldsOf(rule, table)
  const unlistedFields = allowedFields ? complementOf(table, allowedFields) : []
  const deniedFields = [...new Set(denials.flatMap((denial) => fieldsOf(denial, table) ?? []))]
  const rowDenials = denials.filter((denial) => !denial.fields)

  function rowsOutside(cuts: readonly AbilityRule[]): JsonObject {
    const allowedRows = filterOf(rule, table)
    const deniedRows = cuts.map((cut) => filterOf(cut, table))
    return { AND: [allowedRows, { NOT: deniedRows }] }
  }

  const rules = [{ where: rowsOutside(rowDenials), except: [...unlistedFields, ...deniedFields] }]
  for (const name of deniedFields) {
    const fieldDenials = denials.filter((denial) => fieldsOf(denial, table)?.includes(name))
    const otherDeniedFields = deniedFields.filter((other) => other !== name)
    rules.push({
      where: rowsOutside([...rowDenials, ...fieldDenials]),
      except: [...unlistedFields, ...otherDeniedFields],
    })
  }
  return rules
}

type Grant = Pick<DeclaredRule, 'where' | 'except' | 'can'>

function translateRight(rules: readonly AbilityRule[], right: string, table: Table): Grant[] {
  const relevant = rules.filter((rule) => isForRight(rule, right))
  return relevant.flatMap((rule, index) => {
    if (rule.inverted) return []
    const denials = relevant.slice(index + 1).filter((later) => later.inverted)
    return translateRule(rule, denials, table).map((part) => ({ ...part, can: [right] }))
  })
}

/** The rules that a caller's CASL ability gives on one table. */
export function translateAbility(
  ability: readonly AbilityRule[],
  table: Table,
  tables: Tables,
): DeclaredRule[] {
  const tableRules = ability.filter((rule) => isAbout(rule, table, tables))
  if (tableRules.length === 0) return []

  // A `cannot` on a child table cuts into what it inherits.
  const isNarrowing = table.owners.length > 0 && tableRules.every((rule) => rule.inverted)
  const rules = isNarrowing ? [{ action: RECORD_RIGHTS }, ...tableRules] : tableRules
  const rights = [...RECORD_RIGHTS, ...Object.keys(table.doctype.workflow?.actions ?? {})]
  const grants = rights.flatMap((right) => translateRight(rules, right, table))

  // A child table with no rules would inherit all that its parent has, so one is always there.
  const emptyGrant: Grant = { can: [] }
  return [emptyGrant, ...grants].map((grant) => ({
    ...grant,
    role: ABILITY_ROLE,
    isLiteral: true,
    isNarrowing,
  }))
}
