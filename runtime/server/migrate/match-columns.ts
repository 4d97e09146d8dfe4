import { toList } from '../../schema/json.ts'
import { POSITION } from '../../schema/model/columns.ts'
import type { Doctype } from '../../schema/model/types.ts'
import { defaultColumnName, fitIdentifier } from '../../schema/sql-names.ts'
import { show } from '../../schema/wording.ts'
import type { LiveColumn, LiveTable } from '../database/catalogue.ts'
import type { LedgerColumn } from '../database/ledger.ts'
import { hasRows, quoteName, quoteTable, type Database } from '../database/sql.ts'
import { POSITION_FIELD } from '../database/tables.ts'
import type { BacklinkNames } from './backlink-names.ts'
import type { ColumnPair, Plan, TablePair } from './plan-types.ts'

/** The columns that a doctype needs, none of them paired with a live column yet. */
function wantedColumnsOf(doctype: Doctype, backlinks: BacklinkNames | undefined): ColumnPair[] {
  const columns: ColumnPair[] = []
  for (const field of doctype.fields) {
    if (!field.column) continue
    const owner = backlinks?.get(field.fieldname)?.[0]
    columns.push({ field, name: field.column, owner, formerNames: toList(field.renamedFrom) })
  }
  const isChild = doctype.owners.length > 0
  if (isChild) columns.push({ field: POSITION_FIELD, name: POSITION, formerNames: [] })
  return columns
}

/** Gives each live column to at most one field, in rounds that try the strongest claim first. */
class ColumnMatcher {
  readonly #pairs: ColumnPair[]
  readonly #backlinks: BacklinkNames | undefined
  readonly #unclaimed: Map<string, LiveColumn>
  /** The entries of the ledger whose columns still exist. */
  readonly #ledger: LedgerColumn[]

  constructor(table: TablePair, backlinks: BacklinkNames | undefined) {
    this.#pairs = wantedColumnsOf(table.doctype, backlinks)
    this.#backlinks = backlinks
    this.#unclaimed = new Map(table.live?.columns.map((column) => [column.name, column]))
    this.#ledger = table.recorded?.columns.filter(({ name }) => this.#unclaimed.has(name)) ?? []
  }

  match(): ColumnPair[] {
    this.#claimEach((pair) => this.#columnsOfFormerNames(pair))
    this.#claimEach((pair) => this.#columnsOfSameField(pair))
    this.#claimEach((pair) => this.#columnsOfFormerBacklink(pair))
    this.#claimEach((pair) => [pair.name])

    for (const pair of this.#pairs) {
      if (pair.recorded?.field !== pair.field.fieldname) continue
      pair.formerNames = [...new Set([...pair.recorded.from, ...pair.formerNames])]
    }
    return this.#pairs
  }

  /** Gives each field that has no column yet the first of its candidates that is unclaimed. */
  #claimEach(candidatesOf: (pair: ColumnPair) => string[]): void {
    for (const pair of this.#pairs) {
      if (pair.live) continue
      const name = candidatesOf(pair).find((candidate) => this.#unclaimed.has(candidate))
      if (name === undefined) continue
      pair.live = this.#unclaimed.get(name)
      pair.recorded = this.#ledger.find((column) => column.name === name)
      this.#unclaimed.delete(name)
    }
  }

  /** A `renamedFrom` name is acted on only once, since a new field may take that name later. */
  #columnsOfFormerNames({ field, formerNames }: ColumnPair): string[] {
    const actedOn = this.#recordedFor(field.fieldname).flatMap((column) => column.from)
    const candidates: string[] = []
    for (const formerName of formerNames) {
      if (formerName === field.fieldname || actedOn.includes(formerName)) continue
      candidates.push(...this.#recordedFor(formerName).map((column) => column.name))
      const defaultName = defaultColumnName(formerName)
      if (this.#isAdoptable(defaultName)) candidates.push(defaultName)
    }
    return candidates
  }

  /** A changed `column` setting renames our column, unless it now names somebody else's. */
  #columnsOfSameField({ field, name }: ColumnPair): string[] {
    if (this.#isAdoptable(name)) return [name]
    return this.#recordedFor(field.fieldname).map((column) => column.name)
  }

  /** The columns that served the same link, under the name of a field that is now gone. */
  #columnsOfFormerBacklink({ field }: ColumnPair): string[] {
    const ownerNames = this.#backlinks?.get(field.fieldname)
    if (!ownerNames) return []
    return this.#ledger
      .filter(({ owner }) => owner !== undefined && ownerNames.includes(owner))
      .filter((column) => !this.#pairs.some((pair) => pair.field.fieldname === column.field))
      .map((column) => column.name)
  }

  #recordedFor(fieldname: string): LedgerColumn[] {
    return this.#ledger.filter((column) => column.field === fieldname)
  }

  /** Whether a column exists that is not ours, and that no field has claimed. */
  #isAdoptable(name: string): boolean {
    return this.#unclaimed.has(name) && !this.#ledger.some((column) => column.name === name)
  }
}

function hasValues(db: Database, table: LiveTable, column: LiveColumn): Promise<boolean> {
  const name = quoteName(column.name)
  return hasRows(db, `select from ${quoteTable(table)} where ${name} is not null limit 1`)
}

/** The first of `name_old`, `name_old2` and so on that is free. */
function chooseRetiredName(name: string, takenNames: Set<string>): string {
  let retiredName = fitIdentifier(`${name}_old`)
  for (let count = 2; takenNames.has(retiredName); count++) {
    retiredName = fitIdentifier(`${name}_old${count}`)
  }
  return retiredName
}

/** Decides what becomes of the columns that no field has claimed. */
async function collectOrphanedColumns(
  db: Database,
  table: TablePair,
  liveTable: LiveTable,
  plan: Plan,
): Promise<void> {
  const { doctype, columns } = table
  const takenNames = new Set([...columns, ...liveTable.columns].map((column) => column.name))

  for (const live of liveTable.columns) {
    if (columns.some((pair) => pair.live === live)) continue
    const recorded = table.recorded?.columns.find(({ name }) => name === live.name)
    const needsItsName = columns.find((pair) => pair.name === live.name)
    if (!recorded) {
      if (needsItsName) {
        plan.refusals.push(
          `${doctype.file}: ${show(needsItsName.field.fieldname)} cannot move to the column ` +
            `${show(live.name)}, which is somebody else's. Give the field another "column".`,
        )
      }
      continue
    }

    // Renaming a field first and adding renamedFrom afterwards leaves a column in the way. Most
    // often it is empty, and then it is dropped.
    const isDropped = needsItsName !== undefined && !(await hasValues(db, liveTable, live))
    const successor = columns.find((pair) => pair.field.fieldname === recorded.field)
    const orphan = { live, recorded, name: live.name, isDropped, successor }
    const isInTheWay = needsItsName !== undefined || successor !== undefined
    if (isInTheWay && !isDropped) {
      orphan.name = chooseRetiredName(live.name, takenNames)
      orphan.recorded = { ...recorded, field: orphan.name, from: [] }
      takenNames.add(orphan.name)
    }
    table.orphanedColumns.push(orphan)
  }
}

/**
 * Decides which column holds the values of each field, and what becomes of the other columns.
 * It fills in the table's `columns` and `orphanedColumns`.
 */
export async function matchColumns(
  db: Database,
  table: TablePair,
  backlinks: BacklinkNames | undefined,
  plan: Plan,
): Promise<void> {
  table.columns = new ColumnMatcher(table, backlinks).match()
  if (table.live) await collectOrphanedColumns(db, table, table.live, plan)
}
