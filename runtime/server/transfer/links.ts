import { LRUCache } from 'lru-cache'
import { valueTypeOf } from '../../schema/field-types/index.ts'
import type { JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import type { Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRecordId } from '../database/values.ts'
import { parseListQuery } from '../read/list-query.ts'
import { readPage } from '../read/list.ts'

const MOST_REMEMBERED = 50_000
const TITLES_AT_ONCE = 500

/** The keys of the records that a text names: none, one, or several that share it as their title. */
export type Matches = readonly unknown[]

/** Finds the records that cells name, by key or else by title, among those that the caller may read. */
export class LinkFinder {
  readonly #db: Database
  readonly #session: Session
  readonly #known = new LRUCache<string, Matches>({ max: MOST_REMEMBERED })

  constructor(db: Database, session: Session) {
    this.#db = db
    this.#session = session
  }

  async find(target: Table, texts: ReadonlySet<string>): Promise<Map<string, Matches>> {
    const found = new Map(
      [...texts].map((text) => [text, this.#known.get(`${target.slug} ${text}`) ?? []]),
    )
    const missing = (): string[] =>
      [...found]
        .filter(([text, matches]) => matches.length === 0 && !text.includes('\0'))
        .map(([text]) => text)
    const [key, title] = [
      target.key[0]!.field.fieldname,
      target.columns.get(target.doctype.titleField ?? '')?.field,
    ]
    const canonical = (text: string): string | undefined => parseRecordId(target, text)?.[0]

    const byKey = Map.groupBy(
      await this.#read(
        target,
        '_id',
        missing().flatMap((text) => canonical(text) ?? []),
      ),
      (record) => canonical(record._id as string),
    )
    for (const text of missing())
      found.set(text, byKey.get(canonical(text) ?? '')?.map((record) => record[key]) ?? [])

    const titles = title && valueTypeOf(title).kind === 'text' && !title.multiple ? missing() : []
    const byTitle = Map.groupBy(
      await this.#read(target, title?.fieldname ?? '', titles),
      (record) => String(record[title!.fieldname]).toLowerCase(),
    )
    for (const text of titles) {
      const alike = byTitle.get(text.toLowerCase()) ?? []
      const exact = alike.filter((record) => record[title!.fieldname] === text)
      found.set(
        text,
        (exact.length > 0 ? exact : alike).map((record) => record[key]),
      )
    }
    for (const [text, matches] of found)
      if (matches.length > 0) this.#known.set(`${target.slug} ${text}`, matches)
    return found
  }

  async #read(target: Table, name: string, values: readonly string[]): Promise<JsonObject[]> {
    const fields = [target.key[0]!.field.fieldname, ...(name === '_id' ? [] : [name])]
    const records: JsonObject[] = []
    for (let start = 0; start < values.length; start += TITLES_AT_ONCE) {
      const filters = {
        [name]: {
          in: values.slice(start, start + TITLES_AT_ONCE),
          ...(name !== '_id' && { mode: 'insensitive' }),
        },
      }
      for (let after: string | null | undefined; after !== null;) {
        // The import as a whole has its own limit.
        const session = { ...this.#session, rowsAsked: -Infinity }
        const page = await readPage(
          this.#db,
          session,
          parseListQuery(session, target, {
            filters,
            after,
            orderBy: fields[0],
            limit: session.limits.maxPageSize,
            options: { fields },
          }),
        )
        records.push(...(page.data as JsonObject[]))
        after = page.cursor
      }
    }
    return records
  }
}
