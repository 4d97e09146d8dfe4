import { own } from '../../schema/json.ts'
import { lookupKey } from '../../schema/naming.ts'
import type { ImportOptions, ImportProblem } from '../../schema/transfer.ts'
import { didYouMean, show } from '../../schema/wording.ts'
import type { Column, Relation, Table } from '../database/tables.ts'

/** What a column of a file fills: a field, or a child table whose rows it holds as JSON. */
export type Target = { name: string; label: string } & (
  { column: Column; rows?: undefined } | { column?: undefined; rows: Relation }
)

const looseKey = (text: string): string => lookupKey(text.normalize('NFKD').replace(/\p{M}/gu, ''))

export function targetsOf(table: Table): Target[] {
  return [
    ...[...table.columns].map(([name, column]) => ({ name, label: column.field.label, column })),
    ...[...table.relations.values()]
      .filter(({ owned }) => owned)
      .map((rows) => ({ name: rows.name, label: rows.label, rows })),
  ]
}

/** Matches headers to fields: by name, then by label or column, and then in any case and spacing. */
export class ColumnMatcher {
  /** By place in the file. Undefined for a column that is left out. */
  readonly targets: (Target | undefined)[] = []
  /** The headers that match no field, and are left out. */
  readonly unknown: string[] = []
  readonly #all: Target[]
  readonly #byHeader: Map<string, Target>
  readonly #options: ImportOptions

  /** @param table as the caller sees it, so that a refusal names no field that is hidden from them */
  constructor(table: Table, options: ImportOptions) {
    this.#all = targetsOf(table)
    this.#options = options
    const namesOf = [
      (target: Target) => target.name,
      (target: Target) => target.label,
      (target: Target) => target.column?.name ?? target.name,
    ]
    const entries = [(name: string) => name, (name: string) => `~${looseKey(name)}`].flatMap(
      (spell) =>
        namesOf.flatMap((nameOf) =>
          this.#all.map((target): [string, Target] => [spell(nameOf(target)), target]),
        ),
    )
    this.#byHeader = new Map(entries.toReversed())
  }

  readonly countMatches = (headers: readonly string[]): number =>
    new Set(headers.map((header) => this.#find(header)).filter(Boolean)).size

  /** Matches the headers that are new since the last call. */
  extend(headers: readonly string[]): ImportProblem[] {
    return headers.slice(this.targets.length).flatMap((header): ImportProblem[] => {
      const [target, chosen] = [this.#find(header), own(this.#options.columns, header)]
      const twin = target && headers[this.targets.indexOf(target)]
      this.targets.push(twin === undefined ? target : undefined)
      if (twin !== undefined)
        return [
          {
            column: header,
            option: 'columns',
            message: `This column and ${show(twin)} both hold ${target!.label}. Leave one out.`,
          },
        ]
      if (target || header === '' || chosen === '') return []
      // A remark beside the data does no harm, but a mistyped header would lose a field's values.
      const free = this.#all.filter(
        (candidate) => !headers.some((other) => this.#find(other) === candidate),
      )
      const hint =
        didYouMean(
          chosen ?? header,
          free.map(({ name }) => name),
        ) ||
        didYouMean(
          chosen ?? header,
          free.map(({ label }) => label),
        )
      if (chosen !== undefined || (hint && !this.#options.skipUnknown))
        return [
          {
            column: header,
            option: 'columns',
            message: `There is no field ${show(chosen ?? header)}.${hint}`,
          },
        ]
      this.unknown.push(header)
      return []
    })
  }

  #find(header: string): Target | undefined {
    const name = own(this.#options.columns, header) ?? header.trim()
    return name === ''
      ? undefined
      : (this.#byHeader.get(name) ?? this.#byHeader.get(`~${looseKey(name)}`))
  }
}
