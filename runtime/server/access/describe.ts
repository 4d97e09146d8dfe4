import type { CallerDescription, ResolvedDoctypeMeta } from '../../schema/api.ts'
import { isCategory, isShortText } from '../../schema/field-types/traits.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import { describeDoctype } from '../../schema/model/describe.ts'
import type { Table } from '../database/tables.ts'
import type { StonecropUser } from '../registry/callers.ts'
import { abilityRulesOf } from './casl.ts'
import { RECORD_RIGHTS, type DeclaredRule } from './rule.ts'
import type { Session } from './session.ts'
import { bindClaims, isUnknownValue } from './where.ts'

/** @param table as the caller sees it */
export function describeTable({ access }: Session, table: Table): ResolvedDoctypeMeta {
  const meta = {
    ...describeDoctype(
      table.doctype,
      access.tables.all.map(({ doctype }) => doctype),
      (link) => table.relations.get(link.name)!.table.position !== undefined,
    ),
    can: access.rightsOn(table),
  }
  if (access.isUnrestricted) return meta
  const actions = Object.entries(meta.workflow?.actions ?? {}).filter(([name]) =>
    meta.can.includes(name),
  )
  return {
    ...meta,
    fields: meta.fields.map((field) =>
      access.mayEverWrite(table, field.fieldname) ? field : { ...field, readOnly: true },
    ),
    actions:
      meta.actions &&
      Object.fromEntries(
        Object.entries(meta.actions).filter(
          ([key]) =>
            key === key.toUpperCase() ||
            table.columns.has(key) ||
            table.relations.has(key.split('.')[0]!),
        ),
      ),
    workflow: meta.workflow && { ...meta.workflow, actions: Object.fromEntries(actions) },
  }
}

/** The equalities among the tests of a rule, which a browser can judge on a record. Leaving out the rest only widens it. */
function plainConditions(
  table: Table,
  where: JsonObject,
  user: StonecropUser | undefined,
): JsonObject {
  return Object.fromEntries(
    Object.entries(where).flatMap(([name, written]): [string, unknown][] => {
      const column = table.columns.get(name)
      if (name === 'AND' && Array.isArray(written))
        return written.flatMap((part) => Object.entries(plainConditions(table, part, user)))
      if (
        !column ||
        column.field.multiple ||
        !(isShortText(column.field) || isCategory(column.field))
      )
        return []
      try {
        const value = bindClaims(
          isObject(written) && Object.keys(written).join() === 'in' ? written.in : written,
          user,
        )
        // A claim and a key may spell one number differently.
        const spellings = [value]
          .flat()
          .flatMap((item): unknown[] =>
            item === null || typeof item === 'boolean'
              ? [item]
              : [...new Set([String(item), Number(item)])].filter((form) => !Number.isNaN(form)),
          )
        return isObject(value) ? [] : [[name, { $in: spellings }]]
      } catch (error) {
        if (!isUnknownValue(error)) throw error
        return [[name, { $in: [] }]]
      }
    }),
  )
}

/** The caller, with their rights on what they may read as CASL rules. A browser hides controls by them; the server decides. */
export async function describeCaller({
  user,
  access,
  policy,
  tables,
  registry,
}: Session): Promise<CallerDescription> {
  const { id, roles, name } = user
  const caller = { id, roles: [...roles], name: typeof name === 'string' ? name : id }
  if (access.isUnrestricted) return { ...caller, rules: [{ action: 'manage', subject: 'all' }] }
  const ability = await abilityRulesOf(registry, user)
  const rules = access.tables.all.flatMap((table) =>
    access.rightsOn(table).flatMap((action) => {
      const names = [...new Set([...table.columns.keys(), ...table.relations.keys()])]
      const written: Pick<DeclaredRule, 'where' | 'except' | 'isLiteral'>[] =
        table.owners.length > 0
          ? access.rulesOf(table, action)
          : policy
              .rulesFor(tables.require(table.slug), user, ability)
              .filter((rule) => rule.can.includes(action))
      return written.map(({ where = {}, except = [], isLiteral }) => {
        const fields = names.filter((member) => !except.includes(member))
        const conditions = plainConditions(table, where, isLiteral ? undefined : user)
        const hasFields = fields.length < names.length && RECORD_RIGHTS.includes(action)
        return {
          action,
          subject: [...new Set([table.name, table.slug])],
          ...(hasFields && { fields }),
          ...(Object.keys(conditions).length > 0 && { conditions }),
        }
      })
    }),
  )
  return { ...caller, rules }
}
