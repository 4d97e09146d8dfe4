/** Access rules on the values of a write: which fields, and which links. */
import type { StonecropError } from '../../../schema/errors.ts'
import { defaultValueOf, isEmpty } from '../../../schema/field-types/values.ts'
import { isObject, own, toList, type JsonObject } from '../../../schema/json.ts'
import { show } from '../../../schema/wording.ts'
import { testRows } from '../../access/matches.ts'
import { covers } from '../../access/rule.ts'
import { refusal } from '../../access/user.ts'
import type { Relation } from '../../database/tables.ts'
import { changesByLevel, type Change, type Grant } from '../changes/change.ts'
import { isSameValue, isServerOwned } from '../changes/column-values.ts'
import type { Write } from '../changes/context.ts'
import { errorAt } from '../changes/disclosure.ts'
import { addError, throwErrors } from '../changes/findings.ts'
import { missingTargetMessage, newKeysOf } from '../changes/links.ts'

type Rules = Pick<Grant, 'reading' | 'editing'>

/** @param what completes "You may not …" */
export function refuseRow({ session }: Write, { path }: Change, what: string): StonecropError {
  const { code, message } = refusal(session.user, what)
  return errorAt(path, code, message)
}

/** Whether a value in `base` is still stored tells the value, so it must be readable. */
function admitBase(
  { session: { access, user } }: Write,
  { table, base }: Change,
  { reading }: Rules,
): JsonObject {
  return Object.fromEntries(
    Object.entries(base!).flatMap(([name, seen]) => {
      const relation = table.relations.get(name)
      if (!covers(reading, name) && !['_id', '_titles'].includes(name)) {
        if (isEmpty(seen)) return []
        throw refusal(user, `read ${show(name)} of this ${table.doctype.label}`)
      }
      if (!relation?.owned) return [[name, seen]]
      const { columns } = access.tables.find(relation.table.slug) ?? {}
      const isPlain = ([key]: [string, unknown]): boolean =>
        key === '_id' || (columns?.has(key) === true && !access.maskOf(columns.get(key)!))
      return [
        [
          name,
          toList(seen ?? undefined).map((row) =>
            isObject(row) ? Object.fromEntries(Object.entries(row).filter(isPlain)) : row,
          ),
        ],
      ]
    }),
  )
}

/** A record that was read can be sent back whole: what repeats a stored value, or the null of a hidden one, changes nothing. */
function changesNothing(
  { table, before, fixed }: Change,
  name: string,
  value: unknown,
  isReadable: boolean,
): boolean {
  const column = table.columns.get(name)
  if (value === undefined || Object.hasOwn(fixed ?? {}, name) || (column && isServerOwned(column)))
    return true
  if (before && !isReadable) return isEmpty(value)
  return (
    column !== undefined &&
    before !== undefined &&
    !isObject(value) &&
    isSameValue(column.field, value, before[name])
  )
}

/** A key names the row, so the caller knows it. */
function markAsBlind(change: Change, names: readonly string[]): void {
  const blind = names.filter((name) => !change.table.doctype.primaryKey.includes(name))
  change.blindFields = new Set([...(change.blindFields ?? []), ...blind])
}

/** Takes what changes nothing out of the caller's data, refuses what they may not change, and returns the names that are left. */
export function admitValues(write: Write, change: Change, rules: Rules): string[] {
  const { table, before } = change
  const [kept, edited]: [[string, unknown][], string[]] = [[], []]
  if (change.base && before) change.base = admitBase(write, change, rules)
  for (const [name, value] of Object.entries(change.operation === 'delete' ? {} : change.data)) {
    const [column, relation] = [table.columns.get(name), table.relations.get(name)]
    const isReadable = covers(rules.reading, name)
    if ((column || relation) && changesNothing(change, name, value, isReadable)) continue
    // An unknown name is an error later, and the rows of a child table are judged one by one.
    if ((column || relation) && !(relation?.owned && (isReadable || !before))) {
      const names = [name, ...(relation?.direction === 'forward' ? relation.sourceFields : [])]
      const isAllowed =
        !(relation?.owned && before) && names.every((each) => covers(rules.editing, each))
      const isAsItWouldBe = !before
        ? isEmpty(value) ||
          (column && isSameValue(column.field, value, defaultValueOf(column.field)))
        : column && isReadable && isSameValue(column.field, value, before[name])
      if (!isAllowed && isAsItWouldBe) continue
      if (!isAllowed)
        throw refuseRow(write, change, `change ${show(name)} of this ${table.doctype.label}`)
      edited.push(...names)
      if (before && !isReadable) markAsBlind(change, names)
    }
    kept.push([name, value])
  }
  change.data = Object.fromEntries(kept)
  return edited
}

async function checkTargets(write: Write, changes: Change[], relation: Relation): Promise<void> {
  const {
    table: target,
    from: [column],
  } = relation
  const uses = newKeysOf(
    changes.filter(({ grant }) =>
      relation.sourceFields.some((name) => grant?.edited.includes(name)),
    ),
    relation,
  )
  const rows = write.session.access.readableRows(target)
  const holds = await testRows(
    write.db,
    write.session,
    target,
    target.key.map((_, part) => uses.map((use) => use.key[part]!)),
    [rows],
  )
  for (const { change, key } of uses.filter((_, index) => !holds(rows, index))) {
    const value =
      column!.field.multiple || key.length > 1
        ? key.join()
        : own(change.record, column!.field.fieldname)
    addError(
      write,
      change,
      column!.field.fieldname,
      missingTargetMessage(column!, target.doctype.label, value),
      { quotes: relation.sourceFields },
    )
  }
}

/** A record that the caller may not read is, for their links, one that does not exist. It must run before `fetchFrom` copies from it. */
export async function checkLinkTargets(write: Write, roots: readonly Change[]): Promise<void> {
  const errorsBefore = write.findings.size
  for (const changes of changesByLevel(roots)) {
    for (const relation of changes[0]!.table.relations.values()) {
      if (relation.direction === 'forward')
        await checkTargets(
          write,
          changes.filter((change) => change.operation !== 'delete'),
          relation,
        )
    }
  }
  if (write.findings.size > errorsBefore) throwErrors(write)
}
