import { open } from 'node:fs/promises'
import { findEncoding, readTextFile } from './formats/encoding.ts'
import { FileFault, type Source, type SourceRequest } from './source.ts'

/** The first bytes of some kinds of file, in hexadecimal. An XLSX workbook is a ZIP file. */
const SIGNATURES = { zip: '504b0304', compoundFile: 'd0cf11e0', gzip: '1f8b' }

/** An object, a comment, or a list. A CSV header such as `[Order No]` is not taken for a list. */
const JSON_START = /^(?:\{|\/[/*]|\[\s*(?:[[\]{"/]|$))/

async function readFirstBytes(path: string): Promise<Buffer> {
  const file = await open(path)
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(8))
    return buffer.subarray(0, bytesRead)
  } finally {
    await file.close()
  }
}

/** The first piece of text after any white space. */
async function readFirstText(path: string, encoding: string): Promise<string> {
  for await (const piece of readTextFile(path, encoding)) {
    const text = piece.trimStart()
    if (text !== '') return text
  }
  throw new FileFault('The file is empty.')
}

/**
 * Detects the format by the file's content, since names are often wrong. The reader of a format is
 * loaded only when it is needed.
 */
export async function openSource(request: SourceRequest): Promise<Source> {
  const firstBytes = await readFirstBytes(request.path)
  const signature = firstBytes.toString('hex')
  if (signature.startsWith(SIGNATURES.zip)) {
    const { openXlsx } = await import('./formats/read-xlsx.ts')
    return openXlsx(request)
  }
  if (signature.startsWith(SIGNATURES.compoundFile)) {
    throw new FileFault(
      'This is an old XLS workbook, or one with a password. ' +
        'Save it as XLSX or CSV, with no password.',
    )
  }
  if (signature.startsWith(SIGNATURES.gzip)) {
    throw new FileFault('This file is compressed with gzip. Unpack it first.')
  }

  const encoding = await findEncoding(request.path, firstBytes, request.options.encoding)
  const firstText = await readFirstText(request.path, encoding)
  if (JSON_START.test(firstText)) {
    const { openJson } = await import('./formats/read-json.ts')
    return openJson(request, encoding)
  }
  const { openCsv } = await import('./formats/read-csv.ts')
  return openCsv(request, encoding)
}
