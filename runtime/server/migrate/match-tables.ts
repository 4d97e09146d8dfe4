import type { Doctype, Model } from '../../schema/model/types.ts'
import { lookupKey } from '../../schema/naming.ts'
import { show } from '../../schema/wording.ts'
import type { Catalogue } from '../database/catalogue.ts'
import type { LedgerTable } from '../database/ledger.ts'
import { hasRows, quoteTable, type Database } from '../database/sql.ts'
import { tableNameOf } from '../database/tables.ts'
import type { Plan, TablePair } from './plan-types.ts'

export interface TableMatch {
  pairs: TablePair[]
  /** Our tables that no doctype manages any more. They are left as they are. */
  orphanedTables: LedgerTable[]
}

/**
 * Gives each of our tables to at most one doctype, in rounds that try the strongest claim first.
 */
class LedgerMatcher {
  readonly claims = new Map<Doctype, LedgerTable>()
  readonly unclaimed: Set<LedgerTable>
  readonly #catalogue: Catalogue
  readonly #byDoctype: Map<string, LedgerTable[]>
  readonly #byTable: Map<string, LedgerTable>

  constructor(ledger: readonly LedgerTable[], catalogue: Catalogue) {
    const existing = ledger.filter((entry) => catalogue.find(entry))
    this.unclaimed = new Set(existing)
    this.#catalogue = catalogue
    this.#byDoctype = Map.groupBy(existing, (entry) => lookupKey(entry.doctype))
    this.#byTable = new Map(existing.map((entry) => [quoteTable(entry), entry]))
  }

  match(doctypes: readonly Doctype[]): void {
    this.#claimEach(doctypes, (doctype) => this.#entriesOfFormerNames(doctype))
    this.#claimEach(doctypes, (doctype) => this.#unchangedEntries(doctype))
    this.#claimEach(doctypes, (doctype) => this.#entriesOfSameDoctype(doctype))
    this.#claimEach(doctypes, (doctype) => [this.#entryAtTableName(doctype)])
  }

  /**
   * Takes the table that has a doctype's table name off the unclaimed ones, if it is among them.
   */
  discardEntryAtTableName(doctype: Doctype): boolean {
    const entry = this.#entryAtTableName(doctype)
    return entry !== undefined && this.unclaimed.delete(entry)
  }

  /** Gives each doctype that has no table yet the first of its candidates that is unclaimed. */
  #claimEach(
    doctypes: readonly Doctype[],
    candidatesOf: (doctype: Doctype) => (LedgerTable | undefined)[],
  ): void {
    for (const doctype of doctypes) {
      if (this.claims.has(doctype)) continue
      const entry = candidatesOf(doctype).find((each) => each && this.unclaimed.has(each))
      if (!entry) continue
      this.unclaimed.delete(entry)
      this.claims.set(doctype, entry)
    }
  }

  /** A `renamedFrom` name is acted on only once, since a new doctype may take that name later. */
  #entriesOfFormerNames(doctype: Doctype): LedgerTable[] {
    const actedOn = this.#entriesOf(doctype.name).flatMap((entry) => entry.from)
    const pending = doctype.renamedFrom.filter((name) => !actedOn.includes(lookupKey(name)))
    return pending.flatMap((name) => this.#entriesOf(name))
  }

  #unchangedEntries(doctype: Doctype): LedgerTable[] {
    const atTableName = this.#entryAtTableName(doctype)
    return this.#entriesOf(doctype.name).filter((entry) => entry === atTableName)
  }

  /** A changed `tableName` renames our table, unless it now names somebody else's. */
  #entriesOfSameDoctype(doctype: Doctype): LedgerTable[] {
    const exists = this.#catalogue.find(tableNameOf(doctype)) !== undefined
    const isSomebodyElses = exists && !this.#entryAtTableName(doctype)
    return isSomebodyElses ? [] : this.#entriesOf(doctype.name)
  }

  #entriesOf(doctypeName: string): LedgerTable[] {
    return this.#byDoctype.get(lookupKey(doctypeName)) ?? []
  }

  #entryAtTableName(doctype: Doctype): LedgerTable | undefined {
    return this.#byTable.get(quoteTable(tableNameOf(doctype)))
  }
}

/**
 * Handles a table that has the name to which a doctype's rows must move. Renaming a doctype first
 * and adding renamedFrom afterwards leaves an empty table of ours there, which is dropped.
 */
async function planOccupiedName(
  db: Database,
  doctype: Doctype,
  recorded: LedgerTable,
  matcher: LedgerMatcher,
  plan: Plan,
): Promise<void> {
  const table = quoteTable(tableNameOf(doctype))
  const isOurs = matcher.discardEntryAtTableName(doctype)
  const isDisposable = isOurs && !(await hasRows(db, `select from ${table} limit 1`))
  if (isDisposable) {
    plan.steps.push({ phase: 'dropTables', sql: `drop table ${table}`, file: doctype.file })
  } else {
    plan.refusals.push(
      `${doctype.file}: The rows of ${show(recorded.doctype)} cannot move to ${table}, ` +
        'which is in use. Choose another "tableName", or remove "renamedFrom".',
    )
  }
  plan.lockedTables.add(table)
}

function formerNamesOf(doctype: Doctype, recorded: LedgerTable | undefined): string[] {
  const keepsItsName = recorded && lookupKey(recorded.doctype) === lookupKey(doctype.name)
  const actedOn = keepsItsName ? recorded.from : []
  return [...new Set([...actedOn, ...doctype.renamedFrom.map(lookupKey)])]
}

/** Decides which table holds the rows of each managed doctype. */
export async function matchTables(
  db: Database,
  model: Model,
  catalogue: Catalogue,
  ledger: LedgerTable[],
  plan: Plan,
): Promise<TableMatch> {
  const doctypes = model.doctypes.filter((doctype) => doctype.managed !== false)
  const matcher = new LedgerMatcher(ledger, catalogue)
  matcher.match(doctypes)
  const claimedNames = new Set([...matcher.claims.values()].map(quoteTable))

  const pairs: TablePair[] = []
  for (const doctype of doctypes) {
    const name = tableNameOf(doctype)
    const recorded = matcher.claims.get(doctype)
    // A claimed table is never in the way, since it is this doctype's own or it will be renamed.
    const occupant = claimedNames.has(quoteTable(name)) ? undefined : catalogue.find(name)

    if (occupant && recorded) {
      await planOccupiedName(db, doctype, recorded, matcher, plan)
    } else if (occupant) {
      // Somebody else's table is taken over only if the file says "managed": true.
      if (!doctype.managed) continue
      if (!occupant.isTable) {
        plan.refusals.push(
          `${doctype.file}: ${quoteTable(name)} is a view, which cannot be managed. ` +
            'Replace "managed" with "readOnly": true.',
        )
        continue
      }
    }
    pairs.push({
      ...name,
      doctype,
      recorded,
      live: recorded ? catalogue.find(recorded) : occupant,
      formerNames: formerNamesOf(doctype, recorded),
      columns: [],
      orphanedColumns: [],
    })
  }
  return { pairs, orphanedTables: [...matcher.unclaimed] }
}
