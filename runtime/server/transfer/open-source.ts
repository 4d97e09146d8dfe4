import { open } from 'node:fs/promises'
import { findEncoding, readTextFile } from './formats/encoding.ts'
import { FileFault, type Source, type SourceRequest } from './source.ts'

/** Tells the format by the file's content, since names are often wrong. Each reader is loaded when it is needed. */
export async function openSource(request: SourceRequest): Promise<Source> {
  const file = await open(request.path)
  const { buffer, bytesRead } = await file.read(Buffer.alloc(8)).finally(() => file.close())
  const start = buffer.subarray(0, bytesRead)
  const mark = start.toString('hex')
  if (mark.startsWith('504b0304')) return (await import('./formats/read-xlsx.ts')).openXlsx(request)
  if (mark.startsWith('d0cf11e0'))
    throw new FileFault(
      'This is an old XLS workbook, or one with a password. Save it as XLSX or CSV, with no password.',
    )
  if (mark.startsWith('1f8b'))
    throw new FileFault('This file is compressed with gzip. Unpack it first.')

  const encoding = await findEncoding(request.path, start, request.options.encoding)
  let head = ''
  for await (const text of readTextFile(request.path, encoding))
    if ((head = text.trimStart()) !== '') break
  if (head === '') throw new FileFault('The file is empty.')
  if (/^(?:\{|\/[/*]|\[\s*(?:[[\]{"/]|$))/.test(head))
    return (await import('./formats/read-json.ts')).openJson(request, encoding)
  return (await import('./formats/read-csv.ts')).openCsv(request, encoding)
}
