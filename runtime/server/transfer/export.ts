import { StonecropError } from '../../schema/errors.ts'
import type { JsonObject } from '../../schema/json.ts'
import { FILE_FORMATS, type FileFormat } from '../../schema/transfer.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { readableTable } from '../access/readable.ts'
import type { Session } from '../access/session.ts'
import { throwUnknownField } from '../conditions/paths.ts'
import type { Relation, Table } from '../database/tables.ts'
import { parseRowSet, type ListArguments } from '../read/list-query.ts'
import { compileAllRows } from '../read/list.ts'
import { resolveOrdering } from '../read/ordering.ts'
import type { Selection } from '../read/selection.ts'
import { targetsOf, type Target } from './columns.ts'
import { readBatches } from './export-batches.ts'
import type { Sheet } from './sheet.ts'

export interface ExportRequest extends Pick<ListArguments, 'filters' | 'search' | 'orderBy'> {
  doctype: string
  format: string
  /** Default: all the fields and child tables that the caller may read. */
  fields?: readonly string[]
  /** Starts CSV with a byte-order mark, by which Excel recognises UTF-8. */
  hasByteOrderMark?: boolean
}

type Chunk = string | Uint8Array

export interface ExportedFile {
  name: string
  /** What the format could not hold. The notes are complete after the last chunk. */
  notes: readonly string[]
  chunks: AsyncIterable<Chunk>
}

function parseFormat(input: string): FileFormat {
  const format = FILE_FORMATS.find((candidate) => candidate === input)
  if (format) return format
  throw new StonecropError(
    'VALIDATION',
    `There is no format ${show(input)}.${offerChoices(input, FILE_FORMATS)}`,
  )
}

function chooseColumns(table: Table, fields: readonly string[] | undefined): Target[] {
  const targets = targetsOf(table)
  if (!fields) return targets
  return fields.map(
    (name) => targets.find((target) => target.name === name) ?? throwUnknownField(table, name),
  )
}

/** A child row is exported without the columns that point back at its owner. */
function childTargetsOf(relation: Relation): Target[] {
  return targetsOf(relation.table).filter(({ column }) => !column || !relation.to.includes(column))
}

/**
 * Selects the targets, with every row of each child table and of their child tables in turn.
 * Records of one doctype can own each other, so this stops at the limit `linkDepth`.
 */
function selectWithChildren(
  session: Session,
  table: Table,
  targets: readonly Target[],
  depth = 0,
): Selection {
  const columns = targets.flatMap((target) => target.column ?? [])
  const relations =
    depth < session.limits.linkDepth ? targets.flatMap((target) => target.rows ?? []) : []
  const nested = relations.map((relation) => ({
    relation,
    limit: 0,
    selection: selectWithChildren(session, relation.table, childTargetsOf(relation), depth + 1),
  }))
  return { table, titles: [], custom: [], columns, nested }
}

/** Reads the first batch at once, so that an error of the query is thrown here. */
async function prefetchFirst(
  batches: AsyncGenerator<JsonObject[]>,
): Promise<AsyncGenerator<JsonObject[]>> {
  const first = await batches.next()
  async function* allBatches(): AsyncGenerator<JsonObject[]> {
    if (!first.done) yield first.value
    yield* batches
  }
  return allBatches()
}

/** The writer of a format is loaded only when it is needed. */
async function openWriter(
  sheet: Sheet,
  format: FileFormat,
  hasByteOrderMark: boolean | undefined,
): Promise<AsyncGenerator<Chunk>> {
  if (format === 'xlsx') {
    const { writeXlsx } = await import('./formats/write-xlsx.ts')
    return writeXlsx(sheet)
  }
  const { writeText } = await import('./formats/write-text.ts')
  return writeText(sheet, format, hasByteOrderMark)
}

/**
 * Ends the batches whenever the chunks are ended or fail, so that the connection goes back. This
 * cannot be a generator, since one that is ended before its first step runs no `finally`.
 */
function withCleanup(
  chunks: AsyncGenerator<Chunk>,
  batches: AsyncGenerator<JsonObject[]>,
): AsyncIterable<Chunk> {
  async function end(): Promise<IteratorResult<Chunk>> {
    const [result] = await Promise.all([chunks.return(undefined), batches.return(undefined)])
    return result
  }
  async function next(): Promise<IteratorResult<Chunk>> {
    try {
      return await chunks.next()
    } catch (error) {
      await end()
      throw error
    }
  }
  return { [Symbol.asyncIterator]: () => ({ next, return: end }) }
}

/**
 * Exports the records that match, as the caller may read them, from one snapshot. Whatever is wrong
 * with the request is thrown before the first byte.
 */
export async function exportRecords(
  session: Session,
  request: ExportRequest,
): Promise<ExportedFile> {
  const format = parseFormat(request.format)
  const table = readableTable(session, request.doctype)
  const columns = chooseColumns(table, request.fields)
  const selection = selectWithChildren(session, table, columns)
  const cacheKey = `whole ${JSON.stringify(columns.map(({ name }) => name))}`
  const statement = compileAllRows(session, {
    ...parseRowSet(session, table, request),
    ordering: resolveOrdering(session, table, request.orderBy),
    selection: { ...selection, cacheKey },
  })

  const batches = readBatches(session, statement, selection)
  const sheet: Sheet = {
    title: table.doctype.label,
    columns,
    batches: await prefetchFirst(batches),
    notes: [],
  }
  const chunks = await openWriter(sheet, format, request.hasByteOrderMark)
  return {
    name: `${table.slug.replaceAll('/', '-')}.${format}`,
    notes: sheet.notes,
    chunks: withCleanup(chunks, batches),
  }
}
