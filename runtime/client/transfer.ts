import type { DoctypeRef, ImportProgress } from '../schema/api.ts'
import { StonecropError } from '../schema/errors.ts'
import { parseJson } from '../schema/json.ts'
import { nameOfDoctype } from '../schema/record.ts'
import type { ImportEvent, ImportResult } from '../schema/transfer.ts'

export const transferPath = (route: string, doctype: DoctypeRef, options: object): string =>
  `${route}?${new URLSearchParams({ doctype: nameOfDoctype(doctype), options: JSON.stringify(options) })}`

/** The answer to an import is a line of JSON for each step, and then one for the result. */
export async function readImport(
  { body }: Response,
  onProgress: ImportProgress['onProgress'],
): Promise<ImportResult> {
  const reader = body!.pipeThrough(new TextDecoderStream()).getReader()
  let rest = ''
  for (let step = await reader.read(); !step.done; step = await reader.read()) {
    const lines = (rest + step.value).split('\n')
    rest = lines.pop()!
    for (const event of lines.map((line) => parseJson(line) as ImportEvent)) {
      if ('result' in event) return event.result
      onProgress?.(event.rows)
    }
  }
  throw new StonecropError(
    'INTERNAL',
    'The connection ended before the result came. Either all rows were saved or none: look at the list before you try again.',
  )
}
