import type { Doctype, Model } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import { show } from '../../schema/wording.ts'
import type { Catalogue } from '../database/catalogue.ts'
import type { LedgerTable } from '../database/ledger.ts'
import { queryRows, quoteTable, type Database } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import type { Plan, TablePair } from './plan-types.ts'

export interface TableMatch {
  pairs: TablePair[]
  /** Our tables that no doctype manages any more. They are left as they are. */
  spare: LedgerTable[]
}

/** Decides which table holds the rows of each managed doctype. */
export async function matchTables(
  db: Database,
  model: Model,
  catalogue: Catalogue,
  ledger: LedgerTable[],
  plan: Plan,
): Promise<TableMatch> {
  const unclaimed = new Set(ledger.filter((entry) => catalogue.find(entry)))
  const claims = new Map<Doctype, LedgerTable>()
  const managed = model.doctypes.filter((doctype) => doctype.managed !== false)
  const byDoctype = Map.groupBy(unclaimed, (entry) => lookupKey(entry.doctype))
  const byTable = new Map([...unclaimed].map((entry) => [quoteTable(entry), entry]))
  const entriesOf = (name: string): LedgerTable[] => byDoctype.get(lookupKey(name)) ?? []
  const claim = (doctype: Doctype, entries: (LedgerTable | undefined)[]): void => {
    const entry = entries.find((candidate) => candidate && unclaimed.has(candidate))
    if (entry && !claims.has(doctype) && unclaimed.delete(entry)) claims.set(doctype, entry)
  }
  const entryAtName = (doctype: Doctype): LedgerTable | undefined =>
    byTable.get(quoteTable(tableNameOf(doctype)))

  for (const doctype of managed) {
    const actedOn = entriesOf(doctype.name).flatMap((entry) => entry.from)
    claim(
      doctype,
      doctype.renamedFrom.filter((name) => !actedOn.includes(lookupKey(name))).flatMap(entriesOf),
    )
  }
  for (const doctype of managed)
    claim(
      doctype,
      entriesOf(doctype.name).filter((entry) => entry === entryAtName(doctype)),
    )
  // A changed tableName renames our table, unless it now points at somebody else's.
  for (const doctype of managed)
    claim(
      doctype,
      entryAtName(doctype) || !catalogue.find(tableNameOf(doctype)) ? entriesOf(doctype.name) : [],
    )
  for (const doctype of managed) claim(doctype, [entryAtName(doctype)])

  const moved = new Set([...claims.values()].map(quoteTable))
  const pairs: TablePair[] = []
  for (const doctype of managed) {
    const name = tableNameOf(doctype)
    const recorded = claims.get(doctype)
    const occupant = moved.has(quoteTable(name)) ? undefined : catalogue.find(name)
    if (!recorded && occupant && !doctype.managed) continue
    if (!recorded && occupant && !occupant.isTable) {
      plan.refusals.push(
        `${doctype.file}: ${quoteTable(name)} is a view, which cannot be managed. Replace "managed" with "readOnly": true.`,
      )
      continue
    }
    if (recorded && occupant) {
      // Renaming a doctype first and adding renamedFrom afterwards leaves an empty table in the way.
      const isDisposable =
        unclaimed.delete(entryAtName(doctype)!) &&
        (await queryRows(db, `select from ${quoteTable(name)} limit 1`)).length === 0
      if (isDisposable)
        plan.steps.push({
          phase: 'dropTables',
          sql: `drop table ${quoteTable(name)}`,
          file: doctype.file,
        })
      else
        plan.refusals.push(
          `${doctype.file}: The rows of ${show(recorded.doctype)} cannot move to ${quoteTable(name)}, which is in use. Choose another "tableName", or remove "renamedFrom".`,
        )
      plan.lockedTables.add(quoteTable(name))
    }
    const wasSame = recorded && lookupKey(recorded.doctype) === lookupKey(doctype.name)
    const from = [
      ...new Set([...(wasSame ? recorded.from : []), ...doctype.renamedFrom.map(lookupKey)]),
    ]
    pairs.push({
      ...name,
      doctype,
      recorded,
      from,
      live: recorded ? catalogue.find(recorded) : occupant,
      columns: [],
      spares: [],
    })
  }
  return { pairs, spare: [...unclaimed] }
}
