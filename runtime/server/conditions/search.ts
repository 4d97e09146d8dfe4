import { required } from '../../schema/assert.ts'
import { show } from '../../schema/wording.ts'
import { escapeLike, searchTextSql } from '../database/search-text.ts'
import type { Column, Table } from '../database/tables.ts'
import { enforceLimit, type Limits } from '../limits.ts'
import { all, any, test } from './condition.ts'
import { throwInvalidRead } from './errors.ts'
import type { Parameters } from './parameters.ts'
import type { Condition } from './sql-writer.ts'

/** Stands in place of the index of a word. */
const WHOLE_TEXT = -1

/** The text of a search. Its patterns become parameters, which any number of tables can share. */
export class SearchText {
  readonly words: string[]
  readonly #text: string
  readonly #parameters: Parameters
  readonly #placeholders = new Map<string, string>()

  constructor(session: { limits: Limits }, text: string, parameters: Parameters) {
    if (text.includes('\0')) {
      throwInvalidRead(`The search text ${show(text)} must not contain the NUL character.`)
    }
    this.#text = text.trim()
    this.#parameters = parameters
    this.words = [...new Set(this.#text.split(/\s+/).filter(Boolean))]
    enforceLimit(session.limits, 'terms', this.words.length, 'The number of words in this search')
  }

  /** The placeholder of a LIKE pattern around one word, or around the whole text. */
  pattern(before: string, after: string, wordIndex = WHOLE_TEXT): string {
    const key = `${before} ${after} ${wordIndex}`
    const known = this.#placeholders.get(key)
    if (known) return known

    const text = this.words[wordIndex] ?? this.#text
    const placeholder = this.#parameters.add(before + escapeLike(text) + after, 'text')
    this.#placeholders.set(key, placeholder)
    return placeholder
  }
}

/** The wildcards before and after the text, for each search operator other than `contains`. */
const WHOLE_TEXT_PATTERNS = {
  startsWith: ['', '%'],
  endsWith: ['%', ''],
  matches: ['', ''],
} as const

type SearchOperator = 'contains' | keyof typeof WHOLE_TEXT_PATTERNS

/** The columns of a table's search fields, or its key if it has none. */
export function searchColumnsOf({ doctype, columns, key }: Table): readonly Column[] {
  if (doctype.searchFields.length === 0) return key
  return doctype.searchFields.map((name) =>
    required(columns.get(name), 'Every search field of a table has a column'),
  )
}

function like(column: Column, pattern: string): Condition {
  return test([column], `search ${pattern}`, ([value], { tables }) => {
    const fold = (text: string): string => searchTextSql(text, column.field, tables.isUtf8)
    return `${fold(`${value}::text`)} like ${fold(pattern)}`
  })
}

function containsEveryWord(columns: readonly Column[], text: SearchText): Condition {
  const conditions = text.words.map((_word, wordIndex) => {
    const pattern = text.pattern('%', '%', wordIndex)
    return any(columns.map((column) => like(column, pattern)))
  })
  return all(conditions)
}

const operatorOf = ({ field }: Column): SearchOperator => field.searchOperator ?? 'contains'

/**
 * Holds if every word is in some field whose search operator is `contains`, or if the whole text
 * matches a field with another operator.
 */
export function searchCondition(columns: readonly Column[], text: SearchText): Condition {
  const conditions: Condition[] = []
  const wordColumns = columns.filter((column) => operatorOf(column) === 'contains')
  if (wordColumns.length > 0) conditions.push(containsEveryWord(wordColumns, text))

  for (const column of columns) {
    const operator = operatorOf(column)
    if (operator === 'contains') continue
    const [before, after] = WHOLE_TEXT_PATTERNS[operator]
    conditions.push(like(column, text.pattern(before, after)))
  }
  return any(conditions)
}
