import { createWriteStream } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { create as contentDisposition } from 'content-disposition'
import { StonecropError } from '../../../schema/errors.ts'
import { isObject, parseJson, type JsonObject } from '../../../schema/json.ts'
import type { ImportEvent, ImportResult } from '../../../schema/transfer.ts'
import { show } from '../../../schema/wording.ts'
import { enforceLimit, limitError } from '../../limits.ts'
import { maskError } from '../../log.ts'
import { exportRecords } from '../../transfer/export.ts'
import { fileLimitOf, importableTable, importFile } from '../../transfer/import.ts'
import type { RouteRequest } from '../route.ts'

const MEDIA_TYPES: Record<string, string> = {
  csv: 'text/csv; charset=utf-8',
  json: 'application/json; charset=utf-8',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
}

const isText = (value: unknown): boolean => typeof value === 'string'
const OPTION_CHECKS: Record<string, (value: unknown) => boolean> = {
  dryRun: (value) => typeof value === 'boolean',
  skipUnknown: (value) => typeof value === 'boolean',
  columns: (value) => isObject(value) && Object.values(value).every(isText),
  fields: (value) => Array.isArray(value) && value.every(isText),
  filters: isObject,
  ...Object.fromEntries(
    [
      'decimal',
      'dateOrder',
      'timeZone',
      'encoding',
      'separator',
      'sheet',
      'format',
      'search',
      'orderBy',
    ].map((name) => [name, isText]),
  ),
}

function readOptions({ query }: RouteRequest): JsonObject {
  let options: unknown
  try {
    options = parseJson(String(query.options ?? '{}'))
  } catch {
    // Refused below.
  }
  if (!isObject(options))
    throw new StonecropError(
      'VALIDATION',
      `"options" must be a JSON object, not ${show(query.options)}.`,
    )
  const wrong = Object.entries(options).find(
    ([name, value]) => !Object.hasOwn(OPTION_CHECKS, name) || !OPTION_CHECKS[name]!(value),
  )
  if (wrong)
    throw new StonecropError(
      'VALIDATION',
      `There is no option ${show(wrong[0])} that takes ${show(wrong[1])}.`,
    )
  return options
}

/** A file is read more than once, and no connection should wait on a slow upload. */
async function spool({ body, session }: RouteRequest, path: string): Promise<void> {
  const { limits } = session
  const limitName = fileLimitOf(session)
  let size = 0
  async function* limited(): AsyncGenerator<Uint8Array> {
    for await (const chunk of body()) {
      if ((size += chunk.length) > limits[limitName])
        throw limitError(limits, limitName, 'The size of this file')
      yield chunk
    }
  }
  await pipeline(limited(), createWriteStream(path))
}

/** The caller's share is taken first, so that it bounds their files on the disk too. `remove` gives it back. */
async function receiveFile(
  request: RouteRequest,
): Promise<{ path: string; remove: () => Promise<void> }> {
  const { shares, shareholder } = request.session
  const release = await shares.takeTransfer(shareholder)
  let folder: string | undefined
  const remove = async (): Promise<void> => {
    release()
    if (folder) await rm(folder, { recursive: true, force: true })
  }
  try {
    folder = await mkdtemp(join(tmpdir(), 'stonecrop-import-'))
    const path = join(folder, 'file')
    await spool(request, path)
    return { path, remove }
  } catch (error) {
    await remove()
    throw error
  }
}

function toFailure(error: unknown): ImportResult {
  return {
    success: false,
    created: 0,
    updated: 0,
    unchanged: 0,
    notes: [],
    columns: [],
    preview: [],
    problems: [{ message: error instanceof StonecropError ? error.message : maskError(error) }],
  }
}

/** Answers with a line of JSON for each step. If the caller goes away, the import ends with nothing written. */
export async function receiveImport(request: RouteRequest): Promise<Response> {
  const { session, headers, query } = request
  const [doctype, options] = [
    importableTable(session, String(query.doctype)).slug,
    readOptions(request),
  ]
  if (/^multipart\//i.test(headers['content-type'] ?? ''))
    throw new StonecropError(
      'VALIDATION',
      'Send the file itself as the body, not a multipart form.',
    )
  enforceLimit(
    session.limits,
    fileLimitOf(session),
    Number(headers['content-length'] ?? 0),
    'The size of this file',
  )
  const { path, remove } = await receiveFile(request)

  let isCancelled = false
  const events = new ReadableStream<Uint8Array>({
    start(controller) {
      const send = (event: ImportEvent): unknown =>
        isCancelled || controller.enqueue(Buffer.from(`${JSON.stringify(event)}\n`))
      const onProgress = (rows: number): void => {
        if (isCancelled) throw new StonecropError('STATE', 'The import was cancelled.')
        send({ rows })
      }
      importFile(session, { doctype, path, options, onProgress })
        .catch(toFailure)
        .finally(remove)
        .then((result) => [send({ result }), isCancelled || controller.close()])
    },
    cancel: () => void (isCancelled = true),
  })
  return new Response(events, {
    headers: { 'content-type': 'application/x-ndjson', 'x-accel-buffering': 'no' },
  })
}

export async function sendExport(request: RouteRequest): Promise<Response> {
  const { session, query } = request
  const { format = 'csv', ...options } = readOptions(request) as { format?: string }
  const { name, chunks } = await exportRecords(session, {
    ...options,
    format,
    doctype: String(query.doctype),
    hasByteOrderMark: true,
  })
  const iterator = chunks[Symbol.asyncIterator]()
  const body = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const { done, value } = await iterator.next()
      if (done) controller.close()
      else controller.enqueue(typeof value === 'string' ? Buffer.from(value) : value)
    },
    cancel: async () => void (await iterator.return!()),
  })
  return new Response(body, {
    headers: {
      'content-type': MEDIA_TYPES[format]!,
      'content-disposition': contentDisposition(name),
    },
  })
}
