import type { GrafservBase } from 'postgraphile/grafserv'
import {
  checkDocumentSize,
  MIN_CHARACTERS_PER_FIELD,
} from '../graphql/execution/operation-limits.ts'
import type { Limits } from '../limits.ts'

const LARGE_DOCUMENT_LENGTH = 4000
const MAX_CACHED_CHARACTERS = 1_000_000

async function clearDocumentCaches(instance: GrafservBase): Promise<void> {
  // Grafast keeps its plans under a symbol, which this copy leaves behind.
  const { extensions } = await instance.getSchema()
  const grafast = Object.fromEntries(Object.entries(extensions.grafast ?? {}))
  Object.assign(extensions, { grafast })
  // Grafserv makes its cache of parsed documents anew with each preset.
  await instance.setPreset(instance.getPreset())
}

/**
 * Grafserv and Grafast each keep hundreds of documents, whatever their size. So both start afresh
 * once the large ones add up.
 */
export class LargeDocuments {
  readonly #limits: Limits
  readonly #cached = new Set<string>()
  #cachedCharacters = 0

  constructor(limits: Limits) {
    this.#limits = limits
  }

  /** Whether a document could fill the caches, or have too many fields. */
  isLarge(query: string): boolean {
    const lengthAtFieldLimit = this.#limits.graphqlFields * MIN_CHARACTERS_PER_FIELD
    return query.length >= Math.min(LARGE_DOCUMENT_LENGTH, lengthAtFieldLimit)
  }

  /** Throws `LIMIT` for a document with too many fields. */
  async admit(query: string, instance: GrafservBase | undefined): Promise<void> {
    if (this.#cached.has(query)) return
    checkDocumentSize(query, this.#limits)
    if (!instance) return

    const isFull = this.#cachedCharacters > MAX_CACHED_CHARACTERS
    if (isFull) {
      this.#cached.clear()
      this.#cachedCharacters = 0
    }
    this.#cached.add(query)
    this.#cachedCharacters += query.length
    if (isFull) await clearDocumentCaches(instance)
  }
}
