import { toList } from '../../schema/json.ts'
import { POSITION } from '../../schema/model/columns.ts'
import { createField, fieldOf } from '../../schema/model/draft.ts'
import type { Field, Model } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import { defaultColumnName, fitIdentifier } from '../../schema/sql-names.ts'
import { show } from '../../schema/wording.ts'
import type { LedgerColumn } from '../database/ledger.ts'
import { queryRows, quoteName, quoteTable, type Database } from '../database/sql.ts'
import type { ColumnPair, Plan, TablePair } from './plan-types.ts'

const POSITION_FIELD = createField({ fieldname: POSITION, fieldtype: 'Int', column: POSITION })

/** The names by which the ledger may know each backlink of a table: the present one first. */
export type BacklinkNames = Map<string, Map<string, string[]>>

/** A backlink is named after its parent, so it must follow when the parent, or the child table's field, is renamed. */
export function findBacklinkNames(model: Model, pairs: readonly TablePair[]): BacklinkNames {
  const recordedNames = new Map(pairs.map((pair) => [pair.doctype, toList(pair.recorded?.doctype)]))
  const names: BacklinkNames = new Map(model.doctypes.map((doctype) => [doctype.slug, new Map()]))
  for (const parent of model.doctypes) {
    const parentNames = [
      parent.name,
      ...(recordedNames.get(parent) ?? []),
      ...parent.renamedFrom,
    ].map(lookupKey)
    for (const link of parent.links.filter(({ direction }) => direction === 'back')) {
      const linkNames = [link.name, ...toList(fieldOf(parent, link.name)?.renamedFrom)]
      link.targetFields.forEach((fieldname, part) => {
        const known = names.get(link.target)!
        known.set(fieldname, [
          ...(known.get(fieldname) ?? []),
          ...parentNames.flatMap((name) =>
            linkNames.map((linkName) => `${name}.${linkName}.${part}`),
          ),
        ])
      })
    }
  }
  return names
}

function pairColumns(
  table: TablePair,
  fields: Field[],
  backlinks: Map<string, string[]>,
): ColumnPair[] {
  const unclaimed = new Map(table.live?.columns.map((column) => [column.name, column]))
  const ledger = table.recorded?.columns.filter((column) => unclaimed.has(column.name)) ?? []
  const pairs: ColumnPair[] = fields.map((field) => ({
    field,
    name: field.column!,
    owner: backlinks.get(field.fieldname)?.[0],
    from: toList(field.renamedFrom),
  }))
  const recordedFor = (fieldname: string): LedgerColumn[] =>
    ledger.filter((column) => column.field === fieldname)
  const claimEach = (candidatesOf: (pair: ColumnPair) => string[]): void => {
    for (const pair of pairs.filter(({ live }) => !live)) {
      pair.live = candidatesOf(pair)
        .map((name) => unclaimed.get(name))
        .find(Boolean)
      pair.recorded = ledger.find((column) => column.name === pair.live?.name)
      if (pair.live) unclaimed.delete(pair.live.name)
    }
  }
  const namesOf = (columns: LedgerColumn[]): string[] => columns.map((column) => column.name)
  const isForeign = (name: string): boolean =>
    unclaimed.has(name) && !namesOf(ledger).includes(name)

  claimEach(({ field, from }) => {
    const actedOn = recordedFor(field.fieldname).flatMap((column) => column.from)
    const pending = from.filter((name) => name !== field.fieldname && !actedOn.includes(name))
    return pending.flatMap((name) => [
      ...namesOf(recordedFor(name)),
      ...[defaultColumnName(name)].filter(isForeign),
    ])
  })
  // A changed `column` renames our column, unless it now points at somebody else's.
  claimEach(({ field, name }) => (isForeign(name) ? [name] : namesOf(recordedFor(field.fieldname))))
  claimEach(({ field }) =>
    namesOf(
      ledger.filter(
        (column) =>
          backlinks.get(field.fieldname)?.includes(column.owner!) &&
          !fields.some((other) => other.fieldname === column.field),
      ),
    ),
  )
  claimEach(({ name }) => [name])

  for (const pair of pairs) {
    if (pair.recorded?.field === pair.field.fieldname)
      pair.from = [...new Set([...pair.recorded.from, ...pair.from])]
  }
  return pairs
}

/** Decides which column holds the values of each field, and what becomes of the columns that are left. */
export async function matchColumns(
  db: Database,
  table: TablePair,
  backlinks: BacklinkNames,
  plan: Plan,
): Promise<void> {
  const { doctype, live } = table
  const fields = [
    ...doctype.fields.filter((field) => field.column),
    ...(doctype.owners.length > 0 ? [POSITION_FIELD] : []),
  ]
  table.columns = pairColumns(table, fields, backlinks.get(doctype.slug)!)

  const takenNames = new Set(
    [...table.columns, ...(live?.columns ?? [])].map((column) => column.name),
  )
  for (const column of live?.columns.filter(
    (candidate) => !table.columns.some((pair) => pair.live === candidate),
  ) ?? []) {
    const recorded = table.recorded?.columns.find(({ name }) => name === column.name)
    const successor = table.columns.find((pair) => pair.name === column.name)
    if (!recorded) {
      if (successor)
        plan.refusals.push(
          `${doctype.file}: ${show(successor.field.fieldname)} cannot move to the column ${show(column.name)}, which is somebody else's. Give the field another "column".`,
        )
      continue
    }
    // Renaming a field first and adding renamedFrom afterwards leaves a column in the way, most often an empty one.
    const isDropped =
      Boolean(successor) &&
      (
        await queryRows(
          db,
          `select from ${quoteTable(live!)} where ${quoteName(column.name)} is not null limit 1`,
        )
      ).length === 0
    const formerColumn = table.columns.find((pair) => pair.field.fieldname === recorded.field)
    let name = column.name
    for (let count = 1; (successor || formerColumn) && !isDropped && takenNames.has(name); count++)
      name = fitIdentifier(`${column.name}_old${count > 1 ? count : ''}`)
    takenNames.add(name)
    table.spares.push({
      live: column,
      name,
      isDropped,
      successor: formerColumn,
      recorded: name === column.name ? recorded : { ...recorded, field: name, from: [] },
    })
  }
}
