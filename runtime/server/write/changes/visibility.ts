/**
 * Which fields and values of a change a caller may see. It answers no wherever it cannot be sure.
 */
import { compileExpression } from '../../../schema/expression/compile.ts'
import { isEmpty } from '../../../schema/field-types/values.ts'
import { isSameJson, own } from '../../../schema/json.ts'
import type { Access } from '../../access/access.ts'
import { covers, READ, type Rule } from '../../access/rule.ts'
import { ALWAYS } from '../../conditions/sql-writer.ts'
import type { Change, Grant } from './change.ts'
import { isSameValue, isServerOwned } from './column-values.ts'

/**
 * The change's grant, if it is this caller's. A handler may have made the change as another user.
 */
export function grantOf(access: Access, { grant }: Change): Grant | undefined {
  return grant?.access === access ? grant : undefined
}

/**
 * The rules of a new row are not tested until it is written, so each counts only for what all
 * allow.
 */
function rulesOfNewRow({ reading }: Grant, isChild: boolean): Rule[] {
  const except = reading.flatMap((rule) => rule.except)
  return reading.map((rule) => (rule.condition === ALWAYS && !isChild ? rule : { ...rule, except }))
}

/** The rules by which the caller surely reads a row. */
function readingRulesOf(access: Access, change: Change): Rule[] {
  const { parent, table, before } = change
  const grant = grantOf(access, change)
  if (grant) return before ? grant.reading : rulesOfNewRow(grant, parent !== undefined)

  const holdsAlways = (rule: Rule): boolean => rule.condition === ALWAYS
  if (!parent) return access.rulesOf(table, READ).filter(holdsAlways)
  const parentRules = readingRulesOf(access, parent.change)
  const inherited = access.inherit(parentRules, parent.change.table, parent.relation.name, READ)
  return inherited.filter(holdsAlways)
}

export function mayReadField(access: Access, change: Change, name: string): boolean {
  return covers(readingRulesOf(access, change), name)
}

/** Whether the field holds the very value that the caller sent for it. */
export function isCallersValue(access: Access, change: Change, name: string): boolean {
  const column = change.table.columns.get(name)
  if (!column || !grantOf(access, change)?.edited.includes(name)) return false
  return isSameValue(column.field, own(change.data, name), own(change.record, name))
}

function maySeeFetchSource(access: Access, change: Change, fetchFrom: string): boolean {
  const [linkName = '', sourceName = ''] = fetchFrom.split('.')
  const isKnownToBeEmpty = (name: string): boolean =>
    maySeeValue(access, change, name) && isEmpty(change.record[name])
  if (change.table.relations.get(linkName)?.sourceFields.every(isKnownToBeEmpty)) return true

  const relation = access.tables.find(change.table.slug)?.relations.get(linkName)
  const source = relation?.table.columns.get(sourceName)
  if (!relation || !source || access.maskOf(source)) return false
  if (access.readableRows(relation.table) === ALWAYS) return true
  // A link that the caller sets is checked to lead to a row that they may read.
  return relation.sourceFields.every((name) => isCallersValue(access, change, name))
}

/** @param path as a formula reads it, such as `['items', 'amount']` */
export function maySeePath(access: Access, change: Change, path: readonly string[]): boolean {
  const [name = '', ...rest] = path
  const relation = change.table.relations.get(name)
  if (!relation?.owned) return maySeeValue(access, change, name)
  if (!mayReadField(access, change, name)) return false

  const pathInRow = rest.filter((part) => !/^\d+$/.test(part) && part !== 'length')
  const children = change.children.get(relation) ?? []
  if (pathInRow.length === 0) {
    return children.every((child) => readingRulesOf(access, child).length > 0)
  }
  return children.every((child) => maySeePath(access, child, pathInRow))
}

/** A value that is refused is never stored, so what it was computed from must be readable too. */
export function maySeeValue(access: Access, change: Change, name: string): boolean {
  if (isCallersValue(access, change, name)) return true
  if (!mayReadField(access, change, name)) return false

  const { table, before, record } = change
  const { formula, fetchFrom } = table.columns.get(name)?.field ?? {}
  if (formula) {
    return compileExpression(formula).paths.every((path) => maySeePath(access, change, path))
  }
  if (!fetchFrom) return true
  const isStoredValue =
    before !== undefined && record[name] !== null && isSameJson(record[name], before[name])
  return isStoredValue || maySeeFetchSource(access, change, fetchFrom)
}

/** Whether the caller may read the field on this row, or may fill it in. */
export function knowsField(access: Access, change: Change, name: string): boolean {
  if (mayReadField(access, change, name)) return true
  const column = change.table.columns.get(name)
  if (column && isServerOwned(column)) return false
  const grant = grantOf(access, change)
  return grant !== undefined && covers(grant.editing, name)
}
