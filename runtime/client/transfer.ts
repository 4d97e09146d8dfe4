import type { DoctypeRef, ImportProgress } from '../schema/api.ts'
import { StonecropError } from '../schema/errors.ts'
import { parseJson } from '../schema/json.ts'
import { nameOfDoctype } from '../schema/record.ts'
import type { ImportEvent, ImportResult } from '../schema/transfer.ts'
import { splitStream } from './split-stream.ts'

export function transferPath(route: string, doctype: DoctypeRef, options: object): string {
  const query = new URLSearchParams({
    doctype: nameOfDoctype(doctype),
    options: JSON.stringify(options),
  })
  return `${route}?${query}`
}

/** Reads the answer to an import: a line of JSON for each step, and then one for the result. */
export async function readImport(
  response: Response,
  onProgress: ImportProgress['onProgress'],
): Promise<ImportResult> {
  for await (const lines of splitStream(response, '\n')) {
    const events = lines.map((line) => parseJson(line) as ImportEvent)
    for (const event of events) {
      if ('result' in event) return event.result
      onProgress?.(event.rows)
    }
  }
  throw new StonecropError(
    'INTERNAL',
    'The connection ended before the result came. Either all rows were saved or none: look at the list before you try again.',
  )
}
