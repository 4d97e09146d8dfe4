import type { SearchHit } from '../../schema/api.ts'
import { parseJson } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import { runRead } from '../access/statement.ts'
import { Parameters } from '../conditions/parameters.ts'
import { searchColumnsOf, searchCondition, SearchText } from '../conditions/search.ts'
import type { Condition, SqlWriter } from '../conditions/sql-writer.ts'
import { jsonObjectSql, recordIdSql } from '../database/row-sql.ts'
import { searchTextSql } from '../database/search-text.ts'
import { quoteText, type Database } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { titleSql } from './record-json.ts'

/** @param rankPatterns the LIKE patterns that rank a title, best first */
function tableHitsSql(
  sql: SqlWriter,
  table: Table,
  condition: Condition,
  rankPatterns: readonly string[],
  limit: number,
): string {
  const alias = sql.alias()
  const fold = (text: string): string => searchTextSql(text, {}, sql.tables.isUtf8)
  const title = titleSql(sql, table, alias)
  const id = recordIdSql(table, alias)
  // `offset 0` keeps the title from being folded once for each rank.
  const found = `select ${id} as id, ${title} as title, ${fold(title)} as folded
    from ${table.sql} ${alias}
    where ${sql.where(table, alias, [condition.toSql(sql, alias)])}
    offset 0`
  const cases = rankPatterns.map(
    (pattern, rank) => `when folded like ${fold(pattern)} then ${rank}`,
  )
  const rank = `case ${cases.join(' ')} else ${rankPatterns.length} end`
  return `(select ${quoteText(table.name)}::text as doctype, id, title, ${rank} as rank
    from (${found}) found
    order by rank, length(title), title, id
    limit ${limit})`
}

/** @param conditions one for each table */
function searchSql(
  sql: SqlWriter,
  tables: readonly Table[],
  conditions: readonly Condition[],
  rankPatterns: readonly string[],
  limit: number,
): string {
  const hit = jsonObjectSql(['doctype', 'id', 'title'].map((name) => [name, name]))
  const hitsByTable = tables.map((table, index) =>
    tableHitsSql(sql, table, conditions[index]!, rankPatterns, limit),
  )
  return `
    select ${hit}::text
    from (${hitsByTable.join(' union all ')}) hits
    order by rank, length(title), title, doctype, id
    limit ${limit}`
}

/**
 * Searches many doctypes in one statement. A title that equals the text comes first, then one that
 * starts with it, then one with a word that starts with it, and then one that contains it.
 */
export async function searchRecords(
  db: Database,
  session: Session,
  tables: readonly Table[],
  input: string,
  limit: number,
): Promise<SearchHit[]> {
  const parameters = new Parameters()
  const text = new SearchText(session, input, parameters)
  if (text.words.length === 0 || tables.length === 0) return []

  const rankPatterns = [
    text.pattern('', ''),
    text.pattern('', '%'),
    text.pattern('% ', '%'),
    text.pattern('%', '%'),
  ]
  const conditions = tables.map((table) => searchCondition(searchColumnsOf(table), text))
  const slugs = tables.map((table) => table.slug)
  const cacheKey = `search ${limit} ${text.words.length} ${JSON.stringify(slugs)}`
  const hits = await runRead<[string]>(db, session, cacheKey, parameters.values, (sql) =>
    searchSql(sql, tables, conditions, rankPatterns, limit),
  )
  return hits.map(([hit]) => parseJson(hit) as SearchHit)
}
