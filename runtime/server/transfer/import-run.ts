import { InvalidValue } from '../../schema/field-types/field-type.ts'
import { fieldTypeOf } from '../../schema/field-types/index.ts'
import { isEmpty, parseValue } from '../../schema/field-types/values.ts'
import { isObject, type JsonObject } from '../../schema/json.ts'
import { show } from '../../schema/wording.ts'
import type { Relation, Table } from '../database/tables.ts'
import { parseRecordId, recordIdOf } from '../database/values.ts'
import { readRecordsById } from '../read/records-by-id.ts'
import { isSameValue } from '../write/changes/column-values.ts'
import type { Write } from '../write/changes/context.ts'
import { isScalar } from './cells/reader.ts'
import type { ColumnMatcher } from './columns.ts'
import { LinkFinder } from './links.ts'
import type { Report } from './report.ts'
import { countGuestRows, RowWriter } from './row-writer.ts'
import type { ImportRow, RowReader } from './rows.ts'
import { SeenKeys, type Repeat } from './seen-keys.ts'

const PREVIEW_ROWS = 10

type Outcome = 'created' | 'updated' | 'unchanged'

export interface ImportParts {
  write: Omit<Write, 'findings' | 'sent' | 'runPipeline'>
  table: Table
  headers: readonly string[]
  matcher: ColumnMatcher
  reader: RowReader
  report: Report
  onProgress: (rows: number) => void
}

/** One pass of a file into a table, inside a transaction. */
export class ImportRun {
  readonly #parts: ImportParts
  readonly #links: LinkFinder
  readonly #writer: RowWriter
  readonly #seen: SeenKeys
  /** Links to records that a later row may bring, with the keys of the rows that have them. */
  readonly #postponed = new Map<ImportRow, JsonObject>()
  readonly #followUps: (ImportRow & { outcome: Outcome })[] = []
  #rowsDone = 0

  constructor(parts: ImportParts) {
    const { write, table, report } = parts
    this.#parts = parts
    this.#links = new LinkFinder(write.db, write.session)
    this.#writer = new RowWriter(write, table, report, (name) => this.#headerOf(name))
    this.#seen = new SeenKeys(write.db)
  }

  async run(): Promise<void> {
    const { reader, table, matcher } = this.#parts
    // A row with no key waits for all those that have one, or it could be given a number that a later row brings.
    const isNumbered = table.key.some(
      ({ field }) =>
        field.series ?? (field.generated && fieldTypeOf(field).generatedKey === 'sequence'),
    )
    const mustWait = (row: ImportRow): boolean =>
      isNumbered &&
      matcher.targets.some((target) => target?.column === table.key[0]) &&
      this.#idOf(row) === undefined
    let hasWaiting = false
    for await (const rows of reader.read()) {
      const now = rows.filter((row) => !mustWait(row))
      hasWaiting ||= now.length < rows.length
      await this.#import(now)
    }
    for await (const rows of hasWaiting ? reader.read() : [])
      await this.#import(rows.filter(mustWait))
    await this.#linkAhead()
    for (const repeat of await this.#seen.findRepeats()) this.#refuseRepeat(repeat)
  }

  #headerOf(name: string): string {
    const { headers, matcher, table } = this.#parts
    return (
      headers[matcher.targets.findIndex((target) => target?.name === name)] ??
      table.columns.get(name)?.field.label ??
      name
    )
  }

  #idOf({ data }: ImportRow): string | undefined {
    const { table } = this.#parts
    if (table.doctype.singleton) return table.slug
    const isNamed = table.key.every(
      ({ field }) => !isEmpty(data[field.fieldname]) && isScalar(data[field.fieldname]),
    )
    return isNamed
      ? (parseRecordId(table, recordIdOf(table, data))?.join(' / ') ?? recordIdOf(table, data))
      : undefined
  }

  #refuseRepeat({ line, firstLine, id }: Repeat): void {
    const { table, report } = this.#parts
    report.add({
      line,
      column: this.#headerOf(table.key[0]!.field.fieldname),
      message: `${table.doctype.label} ${show(id)} is on line ${firstLine} too. Keep one of them.`,
    })
  }

  async #import(rows: ImportRow[]): Promise<void> {
    const {
      report: { result },
      onProgress,
      table,
      write,
    } = this.#parts
    countGuestRows(write.session, rows.length)
    const shown = rows
      .slice(0, PREVIEW_ROWS - result.preview.length)
      .map((row) => ({ row, written: { ...row.data } }))
    await this.#resolveLinks(rows, true)
    for (const { row, written } of shown)
      result.preview.push({
        ...written,
        ...this.#inWireForm(row),
        _titles: Object.fromEntries(
          this.#linkedBy()
            .filter(({ name }) => written[name] !== undefined)
            .map(({ name }) => [name, written[name]]),
        ),
      })

    const lines = new Map<string, number>()
    const distinct = rows.filter((row) => {
      const id = this.#idOf(row)
      const firstLine = id === undefined ? undefined : lines.get(id)
      if (firstLine !== undefined) this.#refuseRepeat({ line: row.line, firstLine, id: id! })
      else if (id !== undefined) lines.set(id, row.line)
      return firstLine === undefined
    })
    await this.#seen.add([...lines])
    await this.#writer.save(distinct, (row, change, hasChanged) => {
      const outcome =
        change.operation === 'create' ? 'created' : hasChanged ? 'updated' : 'unchanged'
      result[outcome]++
      if (!this.#postponed.has(row)) return
      const key = table.key.map(({ field }) => [field.fieldname, change.record[field.fieldname]])
      this.#followUps.push({
        line: row.line,
        outcome,
        data: { ...Object.fromEntries(key), ...this.#postponed.get(row) },
      })
    })
    this.#postponed.clear()
    onProgress((this.#rowsDone += rows.length))
  }

  /** The preview is made from the file alone. The stored row holds values that the caller may not read. */
  #inWireForm({ data }: ImportRow): JsonObject {
    const { columns } = this.#parts.table
    return Object.fromEntries(
      Object.entries(data).map(([name, value]) => {
        const field = columns.get(name)?.field
        try {
          return [name, field ? parseValue(field, value) : value]
        } catch (error) {
          // The save reports it.
          if (error instanceof InvalidValue) return [name, value]
          throw error
        }
      }),
    )
  }

  #linkedBy(): Relation[] {
    const { table, matcher } = this.#parts
    return matcher.targets.flatMap((target) =>
      target?.column?.field.fieldtype === 'Link' ? (table.relations.get(target.name) ?? []) : [],
    )
  }

  async #resolveLinks(rows: readonly ImportRow[], mayPostpone: boolean): Promise<void> {
    const {
      table,
      report,
      write: { session },
    } = this.#parts
    for (const {
      name,
      label,
      table: { slug, doctype },
      required,
    } of this.#linkedBy()) {
      // A link to what the caller may not read is the pipeline's to judge.
      const target = session.access.tables.find(slug)
      const named = rows.filter(
        ({ data }) => !isEmpty(data[name]) && [data[name]].flat().every((item) => !isObject(item)),
      )
      const found =
        target &&
        (await this.#links.find(
          target,
          new Set(named.flatMap(({ data }) => data[name]).map(String)),
        ))
      const unresolved = named.filter((row) =>
        [row.data[name]].flat().some((text) => found?.get(String(text))?.length === 0),
      )
      const unchanged = await this.#findRepeatingStored(unresolved, name)
      for (const row of found ? named : []) {
        if (unchanged.has(row)) continue
        const texts = [row.data[name]].flat().map(String)
        const fault = texts.find((text) => found!.get(text)!.length !== 1)
        const keys = texts.map((text) => found!.get(text)![0])
        if (fault === undefined) row.data[name] = Array.isArray(row.data[name]) ? keys : keys[0]
        else if (mayPostpone && slug === table.slug && !required)
          this.#postponed.set(row, { ...this.#postponed.get(row), [name]: row.data[name] })
        else
          report.add({
            line: row.line,
            column: this.#headerOf(name),
            message: `${label}: ${found!.get(fault)!.length === 0 ? `there is no ${doctype.label} with the key or title ${show(fault)}.` : `${found!.get(fault)!.length} records have the title ${show(fault)}. Give the key of one.`}`,
          })
        if (fault !== undefined) Reflect.deleteProperty(row.data, name)
      }
    }
  }

  /** An export gives the key of a linked record that the caller may not read. It imports again as it is. */
  async #findRepeatingStored(rows: readonly ImportRow[], name: string): Promise<Set<ImportRow>> {
    const { table, write } = this.#parts
    const readable = write.session.access.tables.find(table.slug)
    const field = readable?.columns.get(name)?.field
    if (!readable || !field) return new Set()
    const keyed = rows.filter((row) => this.#idOf(row) !== undefined)
    const idOf = (row: ImportRow): string => recordIdOf(table, row.data)
    const storedById = await readRecordsById(write.db, write.session, readable, keyed.map(idOf))
    return new Set(
      keyed.filter((row) => isSameValue(field, row.data[name], storedById.get(idOf(row))?.[name])),
    )
  }

  async #linkAhead(): Promise<void> {
    const {
      report: { result },
      write,
    } = this.#parts
    for (let start = 0; start < this.#followUps.length; start += 1000) {
      const rows = this.#followUps.slice(start, start + 1000)
      await this.#resolveLinks(rows, false)
      await this.#writer.save(
        rows.filter(({ outcome }) => outcome === 'created'),
        () => {},
        { ...write.importing!, completes: true },
      )
      await this.#writer.save(
        rows.filter(({ outcome }) => outcome !== 'created'),
        (row, _change, hasChanged) => {
          if (hasChanged && (row as (typeof rows)[number]).outcome === 'unchanged')
            Object.assign(result, { updated: result.updated + 1, unchanged: result.unchanged - 1 })
        },
      )
    }
  }
}
