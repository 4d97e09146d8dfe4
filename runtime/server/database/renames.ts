import { toList } from '../../schema/json.ts'
import type { LedgerRename, LedgerTable } from './ledger.ts'
import { quoteTable } from './sql.ts'
import type { Table, Tables } from './tables.ts'

/** What a name in an entry of history stands for today. */
export interface PresentName {
  name: string
  /** Every field that the values may belong to. There are several where a name changed hands at a time that is not known. */
  candidates: string[]
}

/** Later than any entry. */
const END_OF_TIME = '9999-12-31T00:00:00Z'

export const hasMember = (table: Table, name: string): boolean =>
  table.columns.has(name) || table.relations.has(name)

/** For a table that no migration has noted the renames of. */
function renamesInFile({ doctype }: Table): LedgerRename[] {
  const names = doctype.fields.flatMap(({ fieldname, renamedFrom }) =>
    toList(renamedFrom).map((old): [string, string] => [old, fieldname]),
  )
  return names.length > 0 ? [{ at: END_OF_TIME, names, isUndated: true }] : []
}

/** Follows the names in history to the fields of today. */
export class FieldRenames {
  readonly #bySlug = new Map<string, readonly LedgerRename[]>()

  constructor(tables: Tables, ledger: readonly LedgerTable[]) {
    const entries = new Map(ledger.map((entry) => [quoteTable(entry), entry]))
    for (const table of tables.all)
      this.#bySlug.set(table.slug, entries.get(table.sql)?.renames ?? renamesInFile(table))
  }

  /**
   * Undefined for a field that was dropped, whose name may be another's now.
   *
   * @param table as the model has it
   * @param at when the entry was written
   */
  presentName(table: Table, written: string, at: string): PresentName | undefined {
    let candidates = [written]
    for (const { names, isUndated } of this.#bySlug
      .get(table.slug)
      ?.filter((rename) => Date.parse(rename.at) >= Date.parse(at)) ?? []) {
      candidates = candidates.flatMap((name) => {
        const successors = names.filter(([old]) => old === name).map(([, present]) => present)
        if (successors.length === 0) return [name]
        return [...(isUndated ? [name] : []), ...successors.filter((present) => present !== null)]
      })
    }
    // A name that no field has stands as it is. It has no rule, so only an Administrator sees it.
    const present = candidates.filter((name) => hasMember(table, name))
    const name = present[0] ?? candidates[0]
    return name === undefined
      ? undefined
      : { name, candidates: present.length > 0 ? present : candidates }
  }
}
