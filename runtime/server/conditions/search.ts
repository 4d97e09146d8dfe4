import { show } from '../../schema/wording.ts'
import { escapeLike, searchTextSql } from '../database/search-text.ts'
import type { Column, Table } from '../database/tables.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import { all, any, test } from './condition.ts'
import { throwInvalidRead } from './errors.ts'
import type { Parameters } from './parameters.ts'
import type { Condition } from './sql-writer.ts'

/** What a caller typed, as placeholders that any number of tables can share. */
export class SearchText {
  readonly words: string[]
  readonly #text: string
  readonly #parameters: Parameters
  readonly #placeholders = new Map<string, string>()

  constructor(session: { limits: Limits }, text: string, parameters: Parameters) {
    if (text.includes('\0'))
      throwInvalidRead(`The search text ${show(text)} must not contain the NUL character.`)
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
      ([value], { tables }) =>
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
