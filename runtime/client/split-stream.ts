import { required } from '../schema/assert.ts'

/**
 * Reads a streamed body as text, and splits it at a separator. For each chunk that arrives, it
 * yields the parts that are complete by then. Text after the last separator is dropped.
 */
export async function* splitStream(
  response: Response,
  separator: string | RegExp,
): AsyncGenerator<string[]> {
  const body = required(response.body, 'A streamed answer has a body')
  const reader = body.pipeThrough(new TextDecoderStream()).getReader()
  let unfinished = ''
  while (true) {
    const chunk = await reader.read()
    if (chunk.done) return
    const parts = (unfinished + chunk.value).split(separator)
    unfinished = parts.at(-1)!
    yield parts.slice(0, -1)
  }
}
