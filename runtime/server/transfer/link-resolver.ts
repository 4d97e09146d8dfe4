import { required } from '../../schema/assert.ts'
import { isEmpty } from '../../schema/field-types/values.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Relation, Table } from '../database/tables.ts'
import { recordIdOf } from '../database/values.ts'
import { readRecordsById } from '../read/records-by-id.ts'
import { isSameValue } from '../write/changes/column-values.ts'
import type { ColumnMatcher } from './columns.ts'
import { LinkFinder, type Matches } from './link-finder.ts'
import type { Report } from './report.ts'
import type { ImportWrite } from './row-writer.ts'
import { rowIdOf, type ImportRow } from './rows.ts'

/** For each row, the values of its links to records that a later row may bring. */
export type PostponedLinks = Map<ImportRow, JsonObject>

interface LinkResolverParts {
  write: ImportWrite
  table: Table
  matcher: ColumnMatcher
  report: Report
  headerOf: (fieldname: string) => string
}

/** Whether a link's value is one or more keys or titles, as opposed to nothing or whole records. */
function namesRecords(value: unknown): boolean {
  return !isEmpty(value) && ![value].flat().some(isObject)
}

function textsOf(value: unknown): string[] {
  return [value].flat().map(String)
}

function describeMismatch({ label, table }: Relation, text: string, matchCount: number): string {
  if (matchCount === 0) {
    return `${label}: there is no ${table.doctype.label} with the key or title ${show(text)}.`
  }
  return `${label}: ${matchCount} records have the title ${show(text)}. Give the key of one.`
}

/** Replaces the keys and titles that a file gives for links with the keys of the linked records. */
export class LinkResolver {
  readonly #parts: LinkResolverParts
  readonly #finder: LinkFinder

  constructor(parts: LinkResolverParts) {
    this.#parts = parts
    this.#finder = new LinkFinder(parts.write.db, parts.write.session)
  }

  /** The links that the file has columns for. A JSON file can add to them as it is read. */
  relations(): Relation[] {
    const { table, matcher } = this.#parts
    return matcher.targets.flatMap((target) => {
      if (target?.column?.field.fieldtype !== 'Link') return []
      return table.relations.get(target.name) ?? []
    })
  }

  /**
   * Changes the rows in place. A link that does not name exactly one record is taken out of its
   * row, and is either reported or postponed.
   *
   * @param postponed collects the optional links to the imported doctype itself that cannot be
   * resolved yet. Without it, they are reported like any other.
   */
  async resolve(rows: readonly ImportRow[], postponed?: PostponedLinks): Promise<void> {
    for (const relation of this.relations()) await this.#resolveLink(relation, rows, postponed)
  }

  async #resolveLink(
    relation: Relation,
    allRows: readonly ImportRow[],
    postponed: PostponedLinks | undefined,
  ): Promise<void> {
    const { write, table, report, headerOf } = this.#parts
    const { name } = relation
    const target = write.session.access.tables.find(relation.table.slug)
    // The pipeline judges a link to a doctype that the caller may not read.
    if (!target) return

    const rows = allRows.filter(({ data }) => namesRecords(data[name]))
    const allTexts = new Set(rows.flatMap(({ data }) => textsOf(data[name])))
    const matchesByText = await this.#finder.find(target, allTexts)
    const matchesOf = (text: string): Matches =>
      required(matchesByText.get(text), 'The finder answers for every text')

    const unmatchedRows = rows.filter(({ data }) =>
      textsOf(data[name]).some((text) => matchesOf(text).length === 0),
    )
    const unchangedRows = await this.#findRowsWithStoredValue(unmatchedRows, name)
    const mayPostpone = relation.table.slug === table.slug && !relation.required

    for (const row of rows) {
      if (unchangedRows.has(row)) continue
      const value = row.data[name]
      const texts = textsOf(value)
      const badText = texts.find((text) => matchesOf(text).length !== 1)
      if (badText === undefined) {
        const keys = texts.map((text) => matchesOf(text)[0])
        row.data[name] = Array.isArray(value) ? keys : keys[0]
        continue
      }
      if (postponed && mayPostpone) {
        postponed.set(row, { ...postponed.get(row), [name]: value })
      } else {
        const message = describeMismatch(relation, badText, matchesOf(badText).length)
        report.add({ line: row.line, column: headerOf(name), message })
      }
      Reflect.deleteProperty(row.data, name)
    }
  }

  /**
   * Finds the rows that give a link the value which their record already has. An export holds the
   * key of a linked record even if the caller may not read that record, and must import again.
   */
  async #findRowsWithStoredValue(
    rows: readonly ImportRow[],
    name: string,
  ): Promise<Set<ImportRow>> {
    const { table, write } = this.#parts
    const readable = write.session.access.tables.find(table.slug)
    const field = readable?.columns.get(name)?.field
    if (!readable || !field) return new Set()

    const keyedRows = rows.filter((row) => rowIdOf(table, row) !== undefined)
    const idOf = (row: ImportRow): string => recordIdOf(table, row.data)
    const storedById = await readRecordsById(write.db, write.session, readable, keyedRows.map(idOf))
    const hasStoredValue = (row: ImportRow): boolean =>
      isSameValue(field, row.data[name], storedById.get(idOf(row))?.[name])
    return new Set(keyedRows.filter(hasStoredValue))
  }
}
