import type { GrafservBase } from 'postgraphile/grafserv'
import { CHARACTERS_PER_FIELD, checkDocumentSize } from '../graphql/execution/operation-limits.ts'
import type { Limits } from '../limits.ts'

const LARGE_CHARACTERS = 4000
const MOST_KEPT_CHARACTERS = 1_000_000

/** Grafserv and Grafast each keep hundreds of documents, whatever their size. So both start afresh once the large ones add up. */
export class LargeDocuments {
  readonly #limits: Limits
  readonly #known = new Set<string>()
  #characters = 0

  constructor(limits: Limits) {
    this.#limits = limits
  }

  /** Throws `LIMIT` for a document with too many fields. */
  async admit(query: string, instance: GrafservBase | undefined): Promise<void> {
    if (this.#known.has(query)) return
    checkDocumentSize(query, this.#limits)
    if (!instance) return
    const isFull = this.#characters > MOST_KEPT_CHARACTERS
    if (isFull) this.#known.clear()
    this.#known.add(query)
    this.#characters = (isFull ? 0 : this.#characters) + query.length
    if (!isFull) return
    // Grafast's plans are under a symbol, which this copy leaves behind.
    const { extensions } = await instance.getSchema()
    Object.assign(extensions, {
      grafast: Object.fromEntries(Object.entries(extensions.grafast ?? {})),
    })
    await instance.setPreset(instance.getPreset())
  }

  isLarge(query: string): boolean {
    return (
      query.length >= Math.min(LARGE_CHARACTERS, this.#limits.graphqlFields * CHARACTERS_PER_FIELD)
    )
  }
}
