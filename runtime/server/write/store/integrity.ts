import { findExisting, columnListsOf, loadRows, ownerKeyOf } from '../../database/rows.ts'
import type { Relation, Table } from '../../database/tables.ts'
import { changedColumns, changesByLevel, type Change } from '../changes/change.ts'
import type { Write } from '../changes/context.ts'
import { refuseRecord } from '../changes/disclosure.ts'
import { addError, throwErrors } from '../changes/findings.ts'
import { missingTargetMessage, newKeysOf } from '../changes/links.ts'
import { inUseError } from './database-errors.ts'

/** The links that Postgres does not guard: lists of keys, links to views, and adopted tables with no foreign key. */
function unguardedLinks(table: Table): Relation[] {
  return [...table.relations.values()].filter(
    ({ direction, from }) =>
      direction === 'forward' &&
      !table.objects.some(
        (object) =>
          object.kind === 'foreign' &&
          String(object.columns) === String(from.map((column) => column.name)),
      ),
  )
}

async function checkTargetsExist(
  write: Write,
  changes: Change[],
  relation: Relation,
): Promise<void> {
  const { from, to, table: target } = relation
  const column = from[0]!
  const uses = newKeysOf(changes, relation)
  if (uses.length === 0) return
  const exists = await findExisting(
    write.db,
    target,
    to,
    to.map((_, part) => uses.map((use) => use.key[part]!)),
  )
  for (const { change, key } of uses.filter((_, index) => !exists[index])) {
    addError(
      write,
      change,
      column.field.fieldname,
      missingTargetMessage(column, target.doctype.label, key.length === 1 ? key[0] : key),
      { quotes: relation.sourceFields },
    )
  }
}

async function checkUnused(write: Write, deleted: Change[]): Promise<void> {
  const { table } = deleted[0]!
  for (const { table: holder, relation } of table.inbound) {
    if (holder.doctype.readOnly || !unguardedLinks(holder).includes(relation)) continue
    const isUsed = await findExisting(
      write.db,
      holder,
      relation.from,
      columnListsOf(
        relation.to,
        deleted.map((change) => change.before!),
      ),
    )
    if (isUsed.includes(true))
      throw inUseError(table.doctype.label, `${holder.doctype.label} (${relation.label})`)
  }
}

const isRequiredList = ({ direction, required, owned }: Relation): boolean =>
  direction === 'back' && required && !owned

async function checkOwnLists(write: Write, changes: Change[], relation: Relation): Promise<void> {
  const checked = changes.filter((change) => change.operation === 'create')
  const exists =
    checked.length > 0
      ? await findExisting(
          write.db,
          relation.table,
          relation.to,
          columnListsOf(
            relation.from,
            checked.map((change) => change.record),
          ),
        )
      : []
  for (const change of checked.filter((_, index) => !exists[index]))
    addError(write, change, relation.name, `${relation.label} needs at least one row.`, {
      quotes: [],
    })
}

/** A record that needs at least one of these rows must not lose its last. */
async function checkListsLeft(
  write: Write,
  changes: Change[],
  holder: Table,
  relation: Relation,
): Promise<void> {
  const leaving = changes.filter(
    (change) =>
      change.before &&
      (change.operation === 'delete' ||
        changedColumns(change).some((column) => relation.to.includes(column))),
  )
  const keys = leaving
    .map((change) => ownerKeyOf(relation, change.before))
    .filter((key) => key !== undefined)
  // Locked, so that two writers cannot each remove one of the last two.
  const holders = (await loadRows(write.db, holder, keys, 'for no key update')).filter(
    (row) => row !== undefined,
  )
  const exists =
    holders.length > 0
      ? await findExisting(
          write.db,
          relation.table,
          relation.to,
          columnListsOf(relation.from, holders),
        )
      : []
  const emptied = holders.find((_, index) => !exists[index])
  if (!emptied) return
  throw refuseRecord({
    code: 'VALIDATION',
    message: `${relation.label} of the ${holder.doctype.label} ${emptied._id} needs at least one row.`,
    quotes: leaving.flatMap((change) => relation.targetFields.map((name) => ({ change, name }))),
    withoutValues: `${relation.label} of a ${holder.doctype.label} needs at least one row.`,
  })
}

/** Enforces, once the rows are written, the rules of links that no constraint of the database covers. */
export async function checkLinks(write: Write, roots: readonly Change[]): Promise<void> {
  for (const changes of changesByLevel(roots)) {
    const { table } = changes[0]!
    const [deleted, staying] = [
      changes.filter((change) => change.operation === 'delete'),
      changes.filter((change) => change.operation !== 'delete'),
    ]
    for (const relation of unguardedLinks(table)) await checkTargetsExist(write, staying, relation)
    for (const relation of [...table.relations.values()].filter(isRequiredList))
      await checkOwnLists(write, staying, relation)
    if (deleted.length > 0) await checkUnused(write, deleted)
    for (const { table: holder, relation } of table.inbound.filter((link) =>
      isRequiredList(link.relation),
    ))
      await checkListsLeft(write, changes, holder, relation)
  }
  throwErrors(write)
}
