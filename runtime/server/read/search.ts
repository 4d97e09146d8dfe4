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

/** @param ranks patterns of a title, best first */
function hitsSql(
  sql: SqlWriter,
  table: Table,
  condition: Condition,
  ranks: string[],
  limit: number,
): string {
  const alias = sql.alias()
  const fold = (text: string): string => searchTextSql(text, {}, sql.tables.isUtf8)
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
  const cacheKey = `search ${limit} ${text.words.length} ${JSON.stringify(tables.map((table) => table.slug))}`
  const hits = await runRead<[string]>(
    db,
    session,
    cacheKey,
    parameters.values,
    (sql) => `
    select ${jsonObjectSql(['doctype', 'id', 'title'].map((name) => [name, name]))}::text
    from (${tables.map((table, index) => hitsSql(sql, table, conditions[index]!, ranks, limit)).join(' union all ')}) hits
    order by rank, length(title), title, doctype, id limit ${limit}`,
  )
  return hits.map(([hit]) => parseJson(hit) as SearchHit)
}
