import { toList } from '../../schema/json.ts'
import type { LedgerRename, LedgerTable, NameChange } from './ledger.ts'
import { quoteTable } from './sql.ts'
import type { Table, Tables } from './tables.ts'

/** What a name in an entry of history stands for today. */
export interface PresentName {
  name: string
  /**
   * Every field that the values may belong to. There are several if the name passed from one field
   * to another at a time that is not known.
   */
  candidates: string[]
}

/** A time that is later than any entry of history. */
const END_OF_TIME = '9999-12-31T00:00:00Z'

export function hasMember(table: Table, name: string): boolean {
  return table.columns.has(name) || table.relations.has(name)
}

/** The `renamedFrom` settings, which stand in for a table whose renames no migration has noted. */
function renamesInFile({ doctype }: Table): LedgerRename[] {
  const names = doctype.fields.flatMap(({ fieldname, renamedFrom }) =>
    toList(renamedFrom).map((old): NameChange => [old, fieldname]),
  )
  return names.length > 0 ? [{ at: END_OF_TIME, names, isUndated: true }] : []
}

/** The names that a field may have after a rename. There are none if the field was dropped. */
function namesAfter({ names, isUndated }: LedgerRename, name: string): string[] {
  const changes = names.filter(([old]) => old === name)
  if (changes.length === 0) return [name]
  const successors = changes.map(([, present]) => present).filter((present) => present !== null)
  // The entry may be younger than an undated rename, and then its name is already the present one.
  return isUndated ? [name, ...successors] : successors
}

/** Follows the names in history to the fields of today. */
export class FieldRenames {
  readonly #bySlug = new Map<string, readonly LedgerRename[]>()

  constructor(tables: Tables, ledger: readonly LedgerTable[]) {
    const entries = new Map(ledger.map((entry) => [quoteTable(entry), entry]))
    for (const table of tables.all) {
      this.#bySlug.set(table.slug, entries.get(table.sql)?.renames ?? renamesInFile(table))
    }
  }

  /**
   * Returns undefined for a field that was dropped, since another field may have its name now.
   *
   * @param table the table as the model has it, and not as a caller's rules show it
   * @param storedName the name in the entry of history
   * @param at when the entry was written
   */
  presentName(table: Table, storedName: string, at: string): PresentName | undefined {
    let candidates = [storedName]
    for (const rename of this.#bySlug.get(table.slug) ?? []) {
      const cameAfterEntry = Date.parse(rename.at) >= Date.parse(at)
      if (cameAfterEntry) candidates = candidates.flatMap((name) => namesAfter(rename, name))
    }
    // A name that no field has is given as it is. It has no rule, so only an Administrator sees it.
    const existing = candidates.filter((name) => hasMember(table, name))
    if (existing.length > 0) candidates = existing
    const [name] = candidates
    return name === undefined ? undefined : { name, candidates }
  }
}
