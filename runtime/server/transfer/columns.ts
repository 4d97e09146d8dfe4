import { own } from '../../schema/json.ts'
import { lookupKey } from '../../schema/naming.ts'
import type { ImportOptions, ImportProblem } from '../../schema/transfer.ts'
import { didYouMean, show } from '../../schema/wording.ts'
import type { Column, Relation, Table } from '../database/tables.ts'

/** What a column of a file fills: a field, or a child table whose rows it holds as JSON. */
export type Target = { name: string; label: string } & (
  { column: Column; rows?: undefined } | { column?: undefined; rows: Relation }
)

/** A key that ignores case, spacing and accents. The `~` sets it apart from the exact names. */
function looseKeyOf(name: string): string {
  const withoutAccents = name.normalize('NFKD').replace(/\p{M}/gu, '')
  return `~${lookupKey(withoutAccents)}`
}

/** The fields of a table, and then its child tables. */
export function targetsOf(table: Table): Target[] {
  const fields = [...table.columns].map(([name, column]) => ({
    name,
    label: column.field.label,
    column,
  }))
  const childTables = [...table.relations.values()]
    .filter(({ owned }) => owned)
    .map((rows) => ({ name: rows.name, label: rows.label, rows }))
  return [...fields, ...childTables]
}

/** If targets share a spelling, a fieldname wins over a label, and a label over a column name. */
function indexTargets(targets: readonly Target[]): Map<string, Target> {
  const spellings: [name: string, target: Target][] = []
  for (const target of targets) spellings.push([target.name, target])
  for (const target of targets) spellings.push([target.label, target])
  for (const target of targets) spellings.push([target.column?.name ?? target.name, target])

  const index = new Map<string, Target>()
  const addIfNew = (key: string, target: Target): void => {
    if (!index.has(key)) index.set(key, target)
  }
  for (const [name, target] of spellings) addIfNew(name, target)
  for (const [name, target] of spellings) addIfNew(looseKeyOf(name), target)
  return index
}

/** Matches headers to fields: by name, then by label or column, then in any case and spacing. */
export class ColumnMatcher {
  /** The target of each column of the file. It is undefined for a column that is left out. */
  readonly targets: (Target | undefined)[] = []
  /** The headers that match no field, and are left out. */
  readonly unknown: string[] = []
  readonly #allTargets: Target[]
  readonly #targetsBySpelling: Map<string, Target>
  readonly #options: ImportOptions

  /** @param table as the caller sees it, so that no message names a field hidden from them */
  constructor(table: Table, options: ImportOptions) {
    this.#allTargets = targetsOf(table)
    this.#targetsBySpelling = indexTargets(this.#allTargets)
    this.#options = options
  }

  readonly countMatches = (headers: readonly string[]): number => {
    const targets = headers.map((header) => this.#find(header)).filter(Boolean)
    return new Set(targets).size
  }

  /** Matches the headers that are new since the last call, and returns their problems. */
  extend(headers: readonly string[]): ImportProblem[] {
    const problems: ImportProblem[] = []
    for (const header of headers.slice(this.targets.length)) {
      const message = this.#addColumn(header, headers)
      if (message) problems.push({ column: header, option: 'columns', message })
    }
    return problems
  }

  /** Returns the column's problem, if it has one. */
  #addColumn(header: string, headers: readonly string[]): string | undefined {
    const target = this.#find(header)
    if (!target) {
      this.targets.push(undefined)
      return this.#leaveOut(header, headers)
    }
    const earlierHeader = headers[this.targets.indexOf(target)]
    if (earlierHeader !== undefined) {
      this.targets.push(undefined)
      return `This column and ${show(earlierHeader)} both hold ${target.label}. Leave one out.`
    }
    this.targets.push(target)
    return undefined
  }

  /**
   * Notes a column that matches no field, or returns a problem if that looks like a mistake. A
   * column of remarks does no harm, but a mistyped header would lose a field's values.
   */
  #leaveOut(header: string, headers: readonly string[]): string | undefined {
    const chosenName = own(this.#options.columns, header)
    if (header === '' || chosenName === '') return undefined

    const name = chosenName ?? header
    const hint = this.#suggestField(name, headers)
    const isMistake = chosenName !== undefined || (hint && !this.#options.skipUnknown)
    if (isMistake) return `There is no field ${show(name)}.${hint}`
    this.unknown.push(header)
    return undefined
  }

  /** Suggests only among the fields that no other column fills. */
  #suggestField(name: string, headers: readonly string[]): string {
    const unfilled = this.#allTargets.filter(
      (target) => !headers.some((header) => this.#find(header) === target),
    )
    const names = unfilled.map((target) => target.name)
    const labels = unfilled.map((target) => target.label)
    return didYouMean(name, names) || didYouMean(name, labels)
  }

  #find(header: string): Target | undefined {
    const name = own(this.#options.columns, header) ?? header.trim()
    if (name === '') return undefined
    return this.#targetsBySpelling.get(name) ?? this.#targetsBySpelling.get(looseKeyOf(name))
  }
}
