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
  return ability && 'rules' in ability ? ability.rules : (ability ?? [])
}

function isAbout({ subject }: AbilityRule, table: Table, tables: Tables): boolean {
  return toList(subject).some((name) => {
    if (typeof name !== 'string' || (name !== 'all' && !tables.find(name)))
      throw new TypeError(`A CASL rule has the subject ${show(name)}, which is no doctype.`)
    return name === 'all' || tables.find(name) === table
  })
}

const membersOf = (table: Table): string[] =>
  [...new Set([...table.columns.keys(), ...table.relations.keys()])].filter(
    (name) => !table.doctype.primaryKey.includes(name),
  )

/** CASL's patterns: `items.*` and `items.**` are the whole of `items`. A key cannot be hidden. */
function fieldsOf({ fields }: AbilityRule, table: Table): string[] | undefined {
  const names =
    fields === undefined
      ? undefined
      : toList(fields).flatMap((name) =>
          /^\*+$/.test(name) ? membersOf(table) : name.replace(/\.\*+$/, ''),
        )
  const unknown = names?.find(
    (name) => !table.columns.has(name) && !table.relations.has(name.split('.')[0]!),
  )
  if (unknown !== undefined)
    throw new TypeError(
      `A CASL rule names the field ${show(unknown)}, which ${table.name} does not have.`,
    )
  return names?.filter((name) => !table.doctype.primaryKey.includes(name))
}

/** All that is not named. A child's link to its parent stays, since its rows are found by it. */
function complementOf(
  table: Table,
  named: readonly string[],
  kept: readonly string[] = [],
): string[] {
  return membersOf(table)
    .filter((name) => !named.includes(name) && !kept.includes(name))
    .flatMap((name) => {
      const [relation, inner] = [table.relations.get(name), namesBelow(named, name)]
      return relation?.owned && inner.length > 0
        ? complementOf(relation.table, inner, relation.targetFields).map(
            (path) => `${name}.${path}`,
          )
        : [name]
    })
}

/** In CASL a later `cannot` cuts into an earlier `can`. Here rules only add up, so each `can` takes in the cuts. */
function translateRule(
  rule: AbilityRule,
  denials: readonly AbilityRule[],
  table: Table,
): Pick<DeclaredRule, 'where' | 'except'>[] {
  const filterOf = ({ conditions }: AbilityRule): JsonObject =>
    isObject(conditions) ? toFilter(table, conditions) : {}
  const outside = (cuts: readonly AbilityRule[]): JsonObject => ({
    AND: [
      filterOf(rule),
      { NOT: [...denials.filter((denial) => !denial.fields), ...cuts].map(filterOf) },
    ],
  })
  const allowed = fieldsOf(rule, table)
  const unlisted = allowed ? complementOf(table, allowed) : []
  const denying = (name: string): AbilityRule[] =>
    denials.filter((denial) => fieldsOf(denial, table)?.includes(name))
  const denied = [...new Set(denials.flatMap((denial) => fieldsOf(denial, table) ?? []))]
  return [
    { where: outside([]), except: [...unlisted, ...denied] },
    ...denied.map((name) => ({
      where: outside(denying(name)),
      except: [...unlisted, ...denied.filter((other) => other !== name)],
    })),
  ]
}

export function translateAbility(
  ability: readonly AbilityRule[],
  table: Table,
  tables: Tables,
): DeclaredRule[] {
  const written = ability.filter((rule) => isAbout(rule, table, tables))
  if (written.length === 0) return []
  // A `cannot` on a child table cuts into what it inherits.
  const isNarrowing = table.owners.length > 0 && written.every((rule) => rule.inverted)
  const rules = isNarrowing ? [{ action: RECORD_RIGHTS }, ...written] : written
  const translated = [
    ...RECORD_RIGHTS,
    ...Object.keys(table.doctype.workflow?.actions ?? {}),
  ].flatMap((right) => {
    const relevant: AbilityRule[] = rules.filter(({ action }) =>
      toList(action).some((name) => name === 'manage' || lookupKey(name) === lookupKey(right)),
    )
    return relevant.flatMap((rule, index) =>
      rule.inverted
        ? []
        : translateRule(
            rule,
            relevant.slice(index + 1).filter((later) => later.inverted),
            table,
          ).map((part) => ({ ...part, can: [right] })),
    )
  })
  return [{ can: [] }, ...translated].map((rule) => ({
    ...rule,
    role: ABILITY_ROLE,
    isLiteral: true,
    isNarrowing,
  }))
}
