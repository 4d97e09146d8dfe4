import { createWriteStream } from 'node:fs'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { create as contentDisposition } from 'content-disposition'
import { required } from '../../../schema/assert.ts'
import { StonecropError } from '../../../schema/errors.ts'
import { isObject, own, parseJson, type JsonObject } from '../../../schema/json.ts'
import type { ImportEvent, ImportResult } from '../../../schema/transfer.ts'
import { show } from '../../../schema/wording.ts'
import { limitError } from '../../limits.ts'
import { maskError } from '../../log.ts'
import { exportRecords } from '../../transfer/export.ts'
import { fileLimitOf, importableTable, importFile } from '../../transfer/import.ts'
import { checkFileHeaders, type RouteRequest } from '../route.ts'

const MEDIA_TYPES: Record<string, string> = {
  csv: 'text/csv; charset=utf-8',
  json: 'application/json; charset=utf-8',
  xlsx: 'application/vnd.openxmlformats-officedocument.spreadsheetml.sheet',
}

const isText = (value: unknown): boolean => typeof value === 'string'
const isBoolean = (value: unknown): boolean => typeof value === 'boolean'

/** The options of imports and of exports, each with the test of its value. */
const OPTION_CHECKS: Record<string, (value: unknown) => boolean> = {
  dryRun: isBoolean,
  skipUnknown: isBoolean,
  columns: (value) => isObject(value) && Object.values(value).every(isText),
  decimal: isText,
  dateOrder: isText,
  timeZone: isText,
  encoding: isText,
  separator: isText,
  sheet: isText,
  format: isText,
  fields: (value) => Array.isArray(value) && value.every(isText),
  filters: isObject,
  search: isText,
  orderBy: isText,
}

function parseOptions(input: unknown): JsonObject {
  try {
    const options = parseJson(String(input ?? '{}'))
    if (isObject(options)) return options
  } catch {
    // Text that is no JSON gets the same refusal as any other value.
  }
  throw new StonecropError('VALIDATION', `"options" must be a JSON object, not ${show(input)}.`)
}

function readOptions({ query }: RouteRequest): JsonObject {
  const options = parseOptions(query.options)
  for (const [name, value] of Object.entries(options)) {
    if (own(OPTION_CHECKS, name)?.(value)) continue
    const message = `There is no option ${show(name)} that takes ${show(value)}.`
    throw new StonecropError('VALIDATION', message)
  }
  return options
}

/**
 * The upload goes to the disk first, since it is read more than once, and no connection should wait
 * for a slow sender.
 */
async function spool({ body, session }: RouteRequest, path: string): Promise<void> {
  const { limits } = session
  const limitName = fileLimitOf(session)
  let size = 0
  async function* limited(): AsyncGenerator<Uint8Array> {
    for await (const chunk of body()) {
      size += chunk.length
      if (size > limits[limitName]) throw limitError(limits, limitName, 'The size of this file')
      yield chunk
    }
  }
  await pipeline(limited(), createWriteStream(path))
}

/**
 * The caller's share is taken first, so that it bounds their files on the disk too. `remove` gives
 * it back.
 */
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

/**
 * Answers with a line of JSON for each step. If the caller goes away, the import ends with nothing
 * written.
 */
export async function receiveImport(request: RouteRequest): Promise<Response> {
  const { session, query } = request
  const doctype = importableTable(session, String(query.doctype)).slug
  const options = readOptions(request)
  checkFileHeaders(request, fileLimitOf(session))
  const { path, remove } = await receiveFile(request)
  let isCancelled = false

  async function run(controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> {
    function send(event: ImportEvent): void {
      controller.enqueue(Buffer.from(`${JSON.stringify(event)}\n`))
    }

    function onProgress(rows: number): void {
      if (isCancelled) throw new StonecropError('STATE', 'The import was cancelled.')
      send({ rows })
    }

    const result = await importFile(session, { doctype, path, options, onProgress }).catch(
      toFailure,
    )
    await remove()
    if (isCancelled) return
    send({ result })
    controller.close()
  }

  const events = new ReadableStream<Uint8Array>({
    start(controller) {
      run(controller).catch((error) => controller.error(error))
    },
    cancel() {
      isCancelled = true
    },
  })
  const headers = { 'content-type': 'application/x-ndjson', 'x-accel-buffering': 'no' }
  return new Response(events, { headers })
}

function toByteStream(chunks: AsyncIterable<string | Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]()
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await iterator.next()
      if (done) {
        controller.close()
      } else {
        controller.enqueue(typeof value === 'string' ? Buffer.from(value) : value)
      }
    },
    async cancel() {
      await iterator.return?.()
    },
  })
}

export async function sendExport(request: RouteRequest): Promise<Response> {
  const { session, query } = request
  const { format = 'csv', ...options } = readOptions(request) as { format?: string }
  const doctype = String(query.doctype)
  const exportRequest = { ...options, format, doctype, hasByteOrderMark: true }
  const { name, chunks } = await exportRecords(session, exportRequest)
  const headers = {
    'content-type': required(MEDIA_TYPES[format], 'An export refuses any other format'),
    'content-disposition': contentDisposition(name),
  }
  return new Response(toByteStream(chunks), { headers })
}
