import { Console } from 'node:console'
import { createWriteStream } from 'node:fs'
import { rename, rm } from 'node:fs/promises'
import { extname } from 'node:path'
import { pipeline } from 'node:stream/promises'
import { defineCommand } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { parseJson } from '../../runtime/schema/json.ts'
import { FILE_FORMATS } from '../../runtime/schema/transfer.ts'
import { show } from '../../runtime/schema/wording.ts'
import { exportRecords } from '../../runtime/server/transfer/export.ts'
import { readRepeated } from './flags.ts'
import { sessionArgs, withSession } from './session.ts'

type Chunks = AsyncIterable<string | Uint8Array>

function parseFilters(text: string | undefined): unknown {
  try {
    return text === undefined ? undefined : parseJson(text)
  } catch (cause) {
    throw new SetupError(`--filters takes JSON such as '{"status":"Draft"}', not ${show(text)}.`, {
      cause,
    })
  }
}

function formatOf(file: string | undefined): string {
  const extension = extname(file ?? '').toLowerCase()
  return FILE_FORMATS.find((format) => `.${format}` === extension) ?? 'csv'
}

/**
 * The file has another name until it is whole, so that a failure leaves an earlier export as it
 * was.
 */
async function writeWhole(chunks: Chunks, file: string): Promise<void> {
  const partialFile = `${file}.${process.pid}.part`
  try {
    await pipeline(chunks, createWriteStream(partialFile))
    await rename(partialFile, file)
  } catch (cause) {
    await rm(partialFile, { force: true }).catch(() => {})
    const { syscall, code } = cause as NodeJS.ErrnoException
    if (!syscall) throw cause
    const message = `${file} cannot be written (${code}). Check that its folder exists and has room.`
    throw new SetupError(message, { cause })
  }
}

async function print(chunks: Chunks): Promise<void> {
  try {
    await pipeline(chunks, process.stdout, { end: false })
  } catch (error) {
    // A reader such as `head` may stop early.
    if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error
  }
}

export default defineCommand({
  meta: { name: 'export', description: 'Write the records of a doctype as CSV, XLSX or JSON' },
  args: {
    ...sessionArgs,
    output: { type: 'string', alias: 'o', valueHint: 'file', description: 'Default: print them' },
    format: {
      type: 'string',
      valueHint: 'csv|xlsx|json',
      description: 'Default: by the name of the file, or csv',
    },
    filters: { type: 'string', valueHint: 'json', description: 'As in the API' },
    search: { type: 'string', description: 'Only records that match this text' },
    order: { type: 'string', description: 'Such as total_DESC' },
    fields: { type: 'string', valueHint: 'a,b', description: 'Default: all, with child tables' },
  },
  async run({ args, rawArgs }) {
    const { doctype, output, search, order: orderBy } = args
    const format = args.format ?? formatOf(output)
    if (format === 'xlsx' && !output && process.stdout.isTTY)
      throw new SetupError('A workbook cannot be shown in a terminal. Name a file with -o.')
    const request = {
      doctype,
      format,
      search,
      orderBy,
      filters: parseFilters(args.filters),
      fields: args.fields === undefined ? undefined : readRepeated(rawArgs, 'fields'),
    }
    // What the app's own code logs must not end up among the records.
    if (!output) globalThis.console = new Console(process.stderr)
    await withSession(args, false, async (session) => {
      const { chunks, notes } = await exportRecords(session, request)
      await (output ? writeWhole(chunks, output) : print(chunks))
      for (const note of notes) console.error(note)
    })
  },
})
