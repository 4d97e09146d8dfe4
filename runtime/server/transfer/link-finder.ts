import { LRUCache } from 'lru-cache'
import { valueTypeOf } from '../../schema/field-types/index.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordId } from '../database/values.ts'
import { parseListQuery } from '../read/list-query.ts'
import { readPage } from '../read/list.ts'

const MAX_CACHED_TEXTS = 50_000
const VALUES_PER_QUERY = 500

/** The keys of the records that a text names: none, one, or several that have it as their title. */
export type Matches = readonly unknown[]

type MatchesByText = Map<string, Matches>

const keyNameOf = (target: Table): string => target.key[0]!.field.fieldname
const cacheKeyOf = (target: Table, text: string): string => `${target.slug} ${text}`

/** The name of the title field, if it holds a single text and so can be searched. */
function searchableTitleOf({ columns, doctype }: Table): string | undefined {
  const field = columns.get(doctype.titleField ?? '')?.field
  if (!field || valueTypeOf(field).kind !== 'text' || field.multiple) return undefined
  return field.fieldname
}

/** The texts that are still to be looked up. PostgreSQL can hold no text with a NUL in it. */
function unmatchedTexts(found: MatchesByText): string[] {
  return [...found]
    .filter(([text, matches]) => matches.length === 0 && !text.includes('\0'))
    .map(([text]) => text)
}

/** Finds the records that cells name, by key or else by title, among those the caller may read. */
export class LinkFinder {
  readonly #db: Database
  readonly #session: Session
  readonly #cache = new LRUCache<string, Matches>({ max: MAX_CACHED_TEXTS })

  constructor(db: Database, session: Session) {
    this.#db = db
    this.#session = session
  }

  /** The result has an entry for each of the texts. */
  async find(target: Table, texts: ReadonlySet<string>): Promise<MatchesByText> {
    const found: MatchesByText = new Map()
    for (const text of texts) found.set(text, this.#cache.get(cacheKeyOf(target, text)) ?? [])

    await this.#addMatchesByKey(target, found)
    await this.#addMatchesByTitle(target, found)

    // A miss is not cached, since a later row of the file may create the record.
    for (const [text, matches] of found) {
      if (matches.length > 0) this.#cache.set(cacheKeyOf(target, text), matches)
    }
    return found
  }

  async #addMatchesByKey(target: Table, found: MatchesByText): Promise<void> {
    const keyName = keyNameOf(target)
    const canonicalId = (text: string): string | undefined => parseRecordId(target, text)?.[0]
    const texts = unmatchedTexts(found)
    const ids = texts.flatMap((text) => canonicalId(text) ?? [])
    const records = await this.#readWhereIn(target, '_id', ids)
    const recordsById = Map.groupBy(records, (record) => canonicalId(record._id as string))
    for (const text of texts) {
      const matches = recordsById.get(canonicalId(text) ?? '') ?? []
      const keys = matches.map((record) => record[keyName])
      found.set(text, keys)
    }
  }

  /** A title matches in any case, but those that match exactly are preferred. */
  async #addMatchesByTitle(target: Table, found: MatchesByText): Promise<void> {
    const titleName = searchableTitleOf(target)
    if (titleName === undefined) return
    const keyName = keyNameOf(target)
    const texts = unmatchedTexts(found)
    const records = await this.#readWhereIn(target, titleName, texts)
    const recordsByTitle = Map.groupBy(records, (record) => String(record[titleName]).toLowerCase())
    for (const text of texts) {
      const inAnyCase = recordsByTitle.get(text.toLowerCase()) ?? []
      const exact = inAnyCase.filter((record) => record[titleName] === text)
      const matches = exact.length > 0 ? exact : inAnyCase
      const keys = matches.map((record) => record[keyName])
      found.set(text, keys)
    }
  }

  /** @param name `_id`, or the name of the title field */
  async #readWhereIn(
    target: Table,
    name: string,
    values: readonly string[],
  ): Promise<JsonObject[]> {
    const isById = name === '_id'
    const keyName = keyNameOf(target)
    const fields = isById ? [keyName] : [keyName, name]
    const records: JsonObject[] = []
    for (let start = 0; start < values.length; start += VALUES_PER_QUERY) {
      const batch = values.slice(start, start + VALUES_PER_QUERY)
      const filters = { [name]: isById ? { in: batch } : { in: batch, mode: 'insensitive' } }
      let after: string | null | undefined
      do {
        // These rows do not count against `totalRows`, since the import has a limit of its own.
        const session = { ...this.#session, rowsAsked: -Infinity }
        const query = parseListQuery(session, target, {
          filters,
          after,
          orderBy: keyName,
          limit: session.limits.maxPageSize,
          options: { fields },
        })
        const page = await readPage(this.#db, session, query)
        records.push(...(page.data as JsonObject[]))
        after = page.cursor
      } while (after !== null)
    }
    return records
  }
}
