/** Reads the records of an export through a cursor, as fast as they are taken and no faster. */
import { StonecropError } from '../../schema/errors.ts'
import { isObject, parseJson, type JsonObject } from '../../schema/json.ts'
import type { Session } from '../access/session.ts'
import { explainReadError } from '../access/statement.ts'
import { queryInBatches, queryRows, type Database } from '../database/sql.ts'
import type { Selection } from '../read/selection.ts'
import { RECORD_ID } from './sheet.ts'

const BATCH_ROWS = 1000
const MAX_STALL_MS = 120_000

interface ExportStatement {
  text: string
  values: unknown[]
}

/** Drops `_titles` from a record and its child rows, and moves each `_id` to `RECORD_ID`. */
function toExportedRecord(
  { _id, _titles, ...record }: JsonObject,
  { nested }: Selection,
): JsonObject {
  for (const { relation, selection } of nested) {
    record[relation.name] = toExportedChildren(record[relation.name], selection)
  }
  return Object.assign(record, { [RECORD_ID]: _id })
}

function toExportedChildren(children: unknown, selection: Selection): unknown {
  if (Array.isArray(children)) return children.map((row) => toExportedRecord(row, selection))
  return isObject(children) ? toExportedRecord(children, selection) : children
}

/** Gives up waiting for a batch to be taken, so that a stalled download frees its connection. */
function withStallTimeout(taken: Promise<void>): Promise<void> {
  const stall = Promise.withResolvers<never>()
  const timer = setTimeout(() => {
    const message = 'The export was not read for two minutes, and has ended.'
    stall.reject(new StonecropError('LIMIT', message))
  }, MAX_STALL_MS)
  return Promise.race([taken, stall.promise]).finally(() => clearTimeout(timer))
}

/** Holds a connection for as long as the batches are being read, and reads one batch ahead. */
export async function* readBatches(
  session: Session,
  { text, values }: ExportStatement,
  selection: Selection,
): AsyncGenerator<JsonObject[]> {
  // A connection is lent only inside a callback, so a stream carries the batches out of it.
  const { readable, writable } = new TransformStream<JsonObject[], JsonObject[]>()
  const writer = writable.getWriter()

  async function writeBatches(db: Database): Promise<void> {
    // A cursor is planned for its first rows, unless it is told that all will be read.
    await queryRows(db, 'set local cursor_tuple_fraction = 1')
    for await (const rows of queryInBatches<{ record: string }>(db, text, BATCH_ROWS, values)) {
      const records = rows.map(({ record }) =>
        toExportedRecord(parseJson(record) as JsonObject, selection),
      )
      await withStallTimeout(writer.write(records))
    }
  }

  const releaseShare = await session.shares.takeTransfer(session.shareholder)
  const writing = session.database
    .onPrimary((connection) => connection.withTransaction(writeBatches))
    .finally(releaseShare)
    .then(
      () => writer.close(),
      (error) => writer.abort(explainReadError(error, session)),
    )
    // Closing the stream fails if its reader has left, and then there is nobody to tell.
    .catch(() => {})
  try {
    yield* readable
  } finally {
    await writing
  }
}
