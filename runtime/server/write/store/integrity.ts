/**
 * The rules of links that no constraint of the database covers. They are checked once the rows are
 * written.
 */
import { columnListsOf, findExisting, loadRows, ownerKeyOf } from '../../database/rows.ts'
import type { Relation, Table } from '../../database/tables.ts'
import type { JsonObject } from '../../../schema/json.ts'
import { changesAnyOf, isStaying, isStored, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { refuseRecord } from '../changes/disclosure.ts'
import { addError, throwErrors } from '../changes/findings.ts'
import { keyListsOf, mainColumnOf, missingTargetMessage, newKeysOf } from '../changes/links.ts'
import { changeSetsOf, type ChangeSet } from '../changes/tree.ts'
import { inUseError } from './database-errors.ts'

/**
 * PostgreSQL does not guard lists of keys, links to views, or links of adopted tables that lack a
 * foreign key.
 */
function isUnguarded(table: Table, { direction, from }: Relation): boolean {
  if (direction !== 'forward') return false
  const columnNames = String(from.map((column) => column.name))
  return !table.objects.some(
    ({ kind, columns }) => kind === 'foreign' && String(columns) === columnNames,
  )
}

/** A list of other records, not of child rows, that must not be empty. */
function isRequiredList({ direction, required, owned }: Relation): boolean {
  return direction === 'back' && required && !owned
}

/** For each record, whether any row links to it through the backlink `relation`. */
async function findWithRows(
  { db }: Write,
  relation: Relation,
  records: readonly JsonObject[],
): Promise<boolean[]> {
  if (records.length === 0) return []
  return findExisting(db, relation.table, relation.to, columnListsOf(relation.from, records))
}

async function checkTargetsExist(
  write: Write,
  changes: Change[],
  relation: Relation,
): Promise<void> {
  const { to, table: target, sourceFields } = relation
  const uses = newKeysOf(changes, relation)
  if (uses.length === 0) return
  const exists = await findExisting(write.db, target, to, keyListsOf(to, uses))

  const column = mainColumnOf(relation)
  for (const [index, { change, key }] of uses.entries()) {
    if (exists[index]) continue
    const message = missingTargetMessage(
      column,
      target.doctype.label,
      key.length === 1 ? key[0] : key,
    )
    addError(write, change, column.field.fieldname, message, { quotes: sourceFields })
  }
}

async function checkDeletedUnused(write: Write, { table, changes }: ChangeSet): Promise<void> {
  const deleted = changes.filter(isStored).filter((change) => !isStaying(change))
  if (deleted.length === 0) return
  const rows = deleted.map((change) => change.before)
  for (const { table: holder, relation } of table.inbound) {
    if (holder.doctype.readOnly || !isUnguarded(holder, relation)) continue
    const keys = columnListsOf(relation.to, rows)
    const isUsed = await findExisting(write.db, holder, relation.from, keys)
    if (!isUsed.includes(true)) continue
    throw inUseError(table.doctype.label, `${holder.doctype.label} (${relation.label})`)
  }
}

/** A new record must come with at least one of these rows. */
async function checkListFilled(write: Write, changes: Change[], relation: Relation): Promise<void> {
  const created = changes.filter((change) => change.operation === 'create')
  const records = created.map((change) => change.record)
  const hasRows = await findWithRows(write, relation, records)
  for (const [index, change] of created.entries()) {
    if (hasRows[index]) continue
    const message = `${relation.label} needs at least one row.`
    addError(write, change, relation.name, message, { quotes: [] })
  }
}

/** A record of `holder` that needs at least one of these rows must not lose its last. */
async function checkListNotEmptied(
  write: Write,
  changes: Change[],
  holder: Table,
  relation: Relation,
): Promise<void> {
  const leaving = changes
    .filter(isStored)
    .filter((change) => !isStaying(change) || changesAnyOf(change, relation.to))
  const keys = leaving
    .map((change) => ownerKeyOf(relation, change.before))
    .filter((key) => key !== undefined)
  // The lock keeps two writers from each removing one of the last two rows.
  const locked = await loadRows(write.db, holder, keys, 'for no key update')
  const holders = locked.filter((row) => row !== undefined)
  const hasRows = await findWithRows(write, relation, holders)
  const emptied = holders.find((_, index) => !hasRows[index])
  if (!emptied) return
  throw refuseRecord({
    code: 'VALIDATION',
    message: `${relation.label} of the ${holder.doctype.label} ${emptied._id} needs at least one row.`,
    quotes: leaving.flatMap((change) => relation.targetFields.map((name) => ({ change, name }))),
    withoutValues: `${relation.label} of a ${holder.doctype.label} needs at least one row.`,
  })
}

export async function checkLinks(write: Write, roots: readonly Change[]): Promise<void> {
  for (const set of changeSetsOf(roots)) {
    const { table, changes } = set
    const staying = changes.filter(isStaying)
    for (const relation of table.relations.values()) {
      if (isUnguarded(table, relation)) await checkTargetsExist(write, staying, relation)
    }
    for (const relation of table.relations.values()) {
      if (isRequiredList(relation)) await checkListFilled(write, staying, relation)
    }
    await checkDeletedUnused(write, set)
    for (const { table: holder, relation } of table.inbound) {
      if (isRequiredList(relation)) await checkListNotEmptied(write, changes, holder, relation)
    }
  }
  throwErrors(write)
}
