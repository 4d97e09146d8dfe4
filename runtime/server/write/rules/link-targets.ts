import { own } from '../../../schema/json.ts'
import { testRows } from '../../access/matches.ts'
import type { Relation } from '../../database/tables.ts'
import { isStaying, type Change } from '../changes/change.ts'
import { isBoundByRules, type Write } from '../changes/context.ts'
import { addError, throwErrors } from '../changes/findings.ts'
import { keyListsOf, mainColumnOf, missingTargetMessage, newKeysOf } from '../changes/links.ts'
import { changeSetsOf } from '../changes/tree.ts'

async function checkTargets(write: Write, changes: Change[], relation: Relation): Promise<void> {
  const { db, session } = write
  const { table: target, sourceFields } = relation
  const isSetByCaller = ({ grant }: Change): boolean =>
    sourceFields.some((name) => grant?.edited.includes(name))
  const uses = newKeysOf(changes.filter(isSetByCaller), relation)
  const isReadable = session.access.readableRows(target)
  const holds = await testRows(db, session, target, keyListsOf(target.key, uses), [isReadable])

  const column = mainColumnOf(relation)
  const { fieldname, multiple } = column.field
  for (const [index, { change, key }] of uses.entries()) {
    if (holds(isReadable, index)) continue
    const value = multiple || key.length > 1 ? key.join() : own(change.record, fieldname)
    const message = missingTargetMessage(column, target.doctype.label, value)
    addError(write, change, fieldname, message, { quotes: sourceFields })
  }
}

/**
 * A caller may link only to records that they may read, and any other is reported as missing. This
 * must run before `fetchFrom` copies values from those records.
 */
export async function checkLinkTargets(write: Write, roots: readonly Change[]): Promise<void> {
  if (!isBoundByRules(write)) return
  const findingsBefore = write.findings.size
  for (const { table, changes } of changeSetsOf(roots)) {
    const staying = changes.filter(isStaying)
    for (const relation of table.relations.values()) {
      if (relation.direction === 'forward') await checkTargets(write, staying, relation)
    }
  }
  if (write.findings.size > findingsBefore) throwErrors(write)
}
