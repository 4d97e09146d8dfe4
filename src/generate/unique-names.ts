import { lookupKey } from '../../runtime/schema/naming.ts'

/** The server's own routes use these slugs, so no doctype can have them. */
const RESERVED_SLUGS = ['graphql', 'docbuilder']
const RESERVED_FIELD_NAMES = ['_id', '_titles', '_position', '__proto__']

/** Hands out names that do not clash. Two names clash if `keyOf` gives both the same key. */
export class UniqueNames {
  readonly #takenKeys: Set<string>
  readonly #keyOf: (name: string) => string

  constructor(taken: readonly string[], keyOf: (name: string) => string = (name) => name) {
    this.#keyOf = keyOf
    this.#takenKeys = new Set(taken.map(keyOf))
  }

  /** Takes the first candidate that is free. If none is, it adds a number to the last one. */
  claim(...candidates: string[]): string {
    let name = candidates.find((candidate) => this.#isFree(candidate))
    for (let number = 2; name === undefined; number++) {
      const numbered = `${candidates.at(-1)}_${number}`
      if (this.#isFree(numbered)) name = numbered
    }
    this.#takenKeys.add(this.#keyOf(name))
    return name
  }

  #isFree(name: string): boolean {
    return !this.#takenKeys.has(this.#keyOf(name))
  }
}

/** Hands out names for doctypes, which clash whenever a lookup by name would confuse them. */
export function createDoctypeNames(taken: Iterable<string> = []): UniqueNames {
  return new UniqueNames([...RESERVED_SLUGS, ...taken], lookupKey)
}

/** Hands out names for the fields and links of one doctype. */
export function createFieldNames(taken: Iterable<string> = []): UniqueNames {
  return new UniqueNames([...RESERVED_FIELD_NAMES, ...taken])
}
