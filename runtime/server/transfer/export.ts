import { StonecropError } from '../../schema/errors.ts'
import { isObject, parseJson, type JsonObject } from '../../schema/json.ts'
import { FILE_FORMATS, type FileFormat } from '../../schema/transfer.ts'
import { offerChoices, show } from '../../schema/wording.ts'
import { readableTable } from '../access/readable.ts'
import type { Session } from '../access/session.ts'
import { explainReadError } from '../access/statement.ts'
import { throwUnknownField } from '../conditions/paths.ts'
import { queryInBatches, queryRows } from '../database/sql.ts'
import type { Table } from '../database/tables.ts'
import { parseRowSet, type ListArguments } from '../read/list-query.ts'
import { compileAllRows } from '../read/list.ts'
import { resolveOrdering } from '../read/ordering.ts'
import type { Selection } from '../read/selection.ts'
import { targetsOf, type Target } from './columns.ts'
import type { Sheet } from './sheet.ts'

export interface ExportRequest extends Pick<ListArguments, 'filters' | 'search' | 'orderBy'> {
  doctype: string
  format: string
  /** Default: all that the caller may read, child tables too. */
  fields?: readonly string[]
  /** Starts CSV with the mark by which Excel knows UTF-8. */
  hasByteOrderMark?: boolean
}

/** Holds the `_id` of an exported record, where no format writes it as a field. */
export const RECORD_ID = Symbol('record id')

const BATCH_ROWS = 1000
const LONGEST_STALL_MS = 120_000

/** Every row of each child table, to any depth. A tree of one doctype's own records is followed no further than its limit. */
function wholeSelection(
  session: Session,
  table: Table,
  targets: readonly Target[],
  depth = 0,
): Selection {
  const lists =
    depth < session.limits.linkDepth ? targets.flatMap((target) => target.rows ?? []) : []
  return {
    table,
    titles: [],
    custom: [],
    columns: targets.flatMap((target) => target.column ?? []),
    nested: lists.map((relation) => ({
      relation,
      limit: 0,
      selection: wholeSelection(
        session,
        relation.table,
        targetsOf(relation.table).filter(({ column }) => !relation.to.includes(column!)),
        depth + 1,
      ),
    })),
  }
}

function withoutIdentity(
  { _id, _titles, ...record }: JsonObject,
  { nested }: Selection,
): JsonObject {
  for (const {
    relation: { name },
    selection,
  } of nested) {
    const rows = record[name]
    record[name] = Array.isArray(rows)
      ? rows.map((row) => withoutIdentity(row, selection))
      : isObject(rows)
        ? withoutIdentity(rows, selection)
        : rows
  }
  return Object.assign(record, { [RECORD_ID]: _id })
}

/** A download that has stopped must not keep its connection for good. */
function unlessStalled(taken: Promise<void>): Promise<void> {
  const stall = Promise.withResolvers<never>()
  const timer = setTimeout(
    () =>
      stall.reject(
        new StonecropError('LIMIT', 'The export was not read for two minutes, and has ended.'),
      ),
    LONGEST_STALL_MS,
  )
  return Promise.race([taken, stall.promise]).finally(() => clearTimeout(timer))
}

/** Lends a connection for as long as the batches are being read, and reads no further ahead than one batch. */
async function* readAll(
  session: Session,
  statement: { text: string; values: unknown[] },
  selection: Selection,
): AsyncGenerator<JsonObject[]> {
  const { readable, writable } = new TransformStream<JsonObject[], JsonObject[]>()
  const writer = writable.getWriter()
  const release = await session.shares.takeTransfer(session.shareholder)
  const reading = session.database
    .onPrimary((connection) =>
      connection.withTransaction(async (db) => {
        // A cursor is planned for its first rows, unless it is told that all will be read.
        await queryRows(db, 'set local cursor_tuple_fraction = 1')
        for await (const rows of queryInBatches<{ record: string }>(
          db,
          statement.text,
          BATCH_ROWS,
          statement.values,
        )) {
          await unlessStalled(
            writer.write(
              rows.map(({ record }) => withoutIdentity(parseJson(record) as JsonObject, selection)),
            ),
          )
        }
      }),
    )
    .finally(release)
    .then(
      () => writer.close(),
      (error) => writer.abort(explainReadError(error, session)),
    )
    .catch(() => {})
  try {
    yield* readable
  } finally {
    await reading
  }
}

/** The records that match, as the caller may read them, from one snapshot. Whatever is wrong with the request is thrown before the first byte. */
export async function exportRecords(
  session: Session,
  request: ExportRequest,
): Promise<{ name: string; notes: readonly string[]; chunks: AsyncIterable<string | Uint8Array> }> {
  const format = request.format as FileFormat
  if (!FILE_FORMATS.includes(format))
    throw new StonecropError(
      'VALIDATION',
      `There is no format ${show(format)}.${offerChoices(format, FILE_FORMATS)}`,
    )
  const table = readableTable(session, request.doctype)
  const all = targetsOf(table)
  const columns =
    request.fields?.map(
      (name) => all.find((target) => target.name === name) ?? throwUnknownField(table, name),
    ) ?? all
  const selection = wholeSelection(session, table, columns)
  const query = {
    ...parseRowSet(session, table, request),
    ordering: resolveOrdering(session, table, request.orderBy),
    selection: {
      ...selection,
      cacheKey: `whole ${JSON.stringify(columns.map(({ name }) => name))}`,
    },
  }
  const reader = readAll(session, compileAllRows(session, query), selection)
  const first = await reader.next()
  async function* batches(): AsyncGenerator<JsonObject[]> {
    if (!first.done) yield first.value
    yield* reader
  }

  const sheet: Sheet = { title: table.doctype.label, columns, batches: batches(), notes: [] }
  const written =
    format === 'xlsx'
      ? (await import('./formats/write-xlsx.ts')).writeXlsx(sheet)
      : (await import('./formats/write-text.ts')).writeText(sheet, format, request.hasByteOrderMark)
  const iterator = written[Symbol.asyncIterator]()
  // A generator that is ended before its first step runs no `finally`, and the connection must go back even then.
  const end = (): Promise<IteratorResult<string | Uint8Array>> =>
    Promise.all([iterator.return!(undefined), reader.return(undefined)]).then(([result]) => result)
  const next = (): Promise<IteratorResult<string | Uint8Array>> =>
    iterator.next().catch((error) => end().then(() => Promise.reject(error)))
  return {
    name: `${table.slug.replaceAll('/', '-')}.${format}`,
    notes: sheet.notes,
    chunks: { [Symbol.asyncIterator]: () => ({ next, return: end }) },
  }
}
