import type { DoctypeMeta } from '../../runtime/schema/definitions/doctype.ts'
import { lookupKey } from '../../runtime/schema/naming.ts'
import { defaultColumnName } from '../../runtime/schema/sql-names.ts'

/** Something that a generator could not carry over as it was. */
export interface Note {
  /** A doctype, or `doctype.field`. */
  subject: string
  /** The same for all notes of a kind, so that they can be listed together. */
  message: string
}

export interface Generated {
  doctypes: DoctypeMeta[]
  notes: Note[]
  /** A line on how much was carried over. */
  summary?: string
}

/** Hands out names that differ from each other, by whatever `keyOf` makes of them. */
export class Names {
  readonly #taken: Set<string>
  readonly #keyOf: (name: string) => string

  constructor(taken: Iterable<string>, keyOf: (name: string) => string = lookupKey) {
    this.#keyOf = keyOf
    this.#taken = new Set([...taken].map(keyOf))
  }

  /** The first of the wishes that is free, or else the last with a number. */
  claim(...wishes: string[]): string {
    let name = wishes.find((wish) => !this.#taken.has(this.#keyOf(wish)))
    for (let number = 2; name === undefined || this.#taken.has(this.#keyOf(name)); number++)
      name = `${wishes.at(-1)}_${number}`
    this.#taken.add(this.#keyOf(name))
    return name
  }
}

/** What the server's own routes take. */
export const RESERVED_SLUGS = ['graphql', 'docbuilder']

export const createFieldNames = (taken: Iterable<string> = []): Names =>
  new Names(['_id', '_titles', '_position', '__proto__', ...taken], (name) => name)

/** A field's `column`, which is left out where it is the default. */
export const columnSetting = (fieldname: string, column: string): { column?: string } =>
  defaultColumnName(fieldname) === column ? {} : { column }

/** Drops the keys that say nothing. */
export const compact = <Value extends object>(value: Value): Value =>
  Object.fromEntries(Object.entries(value).filter(([, inner]) => inner !== undefined)) as Value
