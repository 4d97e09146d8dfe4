import type { SearchHit } from '../../schema/api.ts'
import { parseJson } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import { quoteText, type Database } from '../database/sql.ts'
import type { Column, Table } from '../database/tables.ts'
import { enforceLimit } from '../limits.ts'
import type { Session } from '../session.ts'
import { all, any, test, type Condition } from './condition.ts'
import { jsonObjectSql, recordIdSql, titleSql } from './record-json.ts'
import { escapeLike, searchTextSql } from './search-text.ts'
import { invalidRead, Parameters, runRead, type SqlWriter } from './statement.ts'

/** What a caller typed, as placeholders that any number of tables can share. */
export class SearchText {
  readonly words: string[]
  readonly #text: string
  readonly #parameters: Parameters
  readonly #placeholders = new Map<string, string>()

  constructor(session: Pick<Session, 'limits'>, text: string, parameters: Parameters) {
    if (text.includes('\0'))
      invalidRead(`The search text ${show(text)} must not contain the NUL character.`)
    this.#text = text.trim()
    this.#parameters = parameters
    this.words = [...new Set(this.#text.split(/\s+/).filter(Boolean))]
    enforceLimit(session.limits, 'terms', this.words.length, 'The number of words in this search')
  }

  /** The placeholder of a LIKE pattern around one word, or around the whole text. */
  pattern(before: string, after: string, word = -1): string {
    const key = `${before} ${after} ${word}`
    if (!this.#placeholders.has(key))
      this.#placeholders.set(
        key,
        this.#parameters.add(before + escapeLike(this.words[word] ?? this.#text) + after, 'text'),
      )
    return this.#placeholders.get(key)!
  }
}

const WHOLE_TEXT_PATTERNS = {
  startsWith: ['', '%'],
  endsWith: ['%', ''],
  matches: ['', ''],
} as const

export function searchColumnsOf({
  doctype: { searchFields },
  columns,
  key,
}: Table): readonly Column[] {
  return searchFields.length > 0 ? searchFields.map((name) => columns.get(name)!) : key
}

/** Every word is in some `contains` field, or the whole text matches a field with another operator. */
export function searchCondition(columns: readonly Column[], text: SearchText): Condition {
  const like = (column: Column, pattern: string): Condition =>
    test(
      [column],
      `search ${pattern}`,
      ([value], { session: { tables } }) =>
        `${searchTextSql(`${value}::text`, column.field, tables.isUtf8)} like ${searchTextSql(pattern, column.field, tables.isUtf8)}`,
    )

  const byWords = columns.filter(({ field }) => (field.searchOperator ?? 'contains') === 'contains')
  const conditions =
    byWords.length === 0
      ? []
      : [
          all(
            text.words.map((_, word) =>
              any(byWords.map((column) => like(column, text.pattern('%', '%', word)))),
            ),
          ),
        ]
  for (const column of columns.filter((candidate) => !byWords.includes(candidate))) {
    const [before, after] =
      WHOLE_TEXT_PATTERNS[column.field.searchOperator as keyof typeof WHOLE_TEXT_PATTERNS]
    conditions.push(like(column, text.pattern(before, after)))
  }
  return any(conditions)
}

/** @param ranks patterns of a title, best first */
function hitsSql(
  sql: SqlWriter,
  table: Table,
  condition: Condition,
  ranks: string[],
  limit: number,
): string {
  const alias = sql.alias()
  const fold = (text: string): string => searchTextSql(text, {}, sql.session.tables.isUtf8)
  const title = titleSql(sql, table, alias)
  // `offset 0` keeps the title from being folded once for each rank.
  return `(select ${quoteText(table.name)}::text as doctype, id, title, case ${ranks.map((pattern, rank) => `when folded like ${fold(pattern)} then ${rank}`).join(' ')} else ${ranks.length} end as rank
    from (select ${recordIdSql(table, alias)} as id, ${title} as title, ${fold(title)} as folded from ${table.sql} ${alias}
          where ${sql.where(table, alias, [condition.toSql(sql, alias)])} offset 0) found
    order by rank, length(title), title, id limit ${limit})`
}

/** Searches many doctypes in one statement. A title that is the text comes first, then one that starts with it, then one with a word that does. */
export async function searchRecords(
  db: Database,
  session: Session,
  tables: readonly Table[],
  typed: string,
  limit: number,
): Promise<SearchHit[]> {
  const parameters = new Parameters()
  const text = new SearchText(session, typed, parameters)
  if (text.words.length === 0 || tables.length === 0) return []
  const ranks = [
    text.pattern('', ''),
    text.pattern('', '%'),
    text.pattern('% ', '%'),
    text.pattern('%', '%'),
  ]
  const conditions = tables.map((table) => searchCondition(searchColumnsOf(table), text))
  const shape = `search ${limit} ${text.words.length} ${JSON.stringify(tables.map((table) => table.slug))}`
  const hits = await runRead<[string]>(
    db,
    session,
    shape,
    parameters.values,
    (sql) => `
    select ${jsonObjectSql(['doctype', 'id', 'title'].map((name) => [name, name]))}::text
    from (${tables.map((table, index) => hitsSql(sql, table, conditions[index]!, ranks, limit)).join(' union all ')}) hits
    order by rank, length(title), title, doctype, id limit ${limit}`,
  )
  return hits.map(([hit]) => parseJson(hit) as SearchHit)
}
