import type { ServerResponse } from 'node:http'
import { StonecropError } from '../../schema/errors.ts'
import { log, maskError } from '../log.ts'

/**
 * The body of a response, for Grafserv or h3 to send. Left to themselves, neither ends the work
 * when the caller goes away, and Grafserv ends a body that failed as if it were whole.
 */
export function streamOf(
  { body }: Response,
  outgoing: ServerResponse | undefined,
): AsyncGenerator<Buffer, void, undefined> {
  const reader = (body ?? new Blob().stream()).getReader()
  const cancel = (): Promise<void> => reader.cancel().catch(() => {})
  if (outgoing?.destroyed) cancel()
  outgoing?.once('close', cancel)

  async function* chunks(): AsyncGenerator<Buffer, void, undefined> {
    try {
      while (true) {
        const { done, value } = await reader.read()
        if (done) return
        yield Buffer.from(value.buffer, value.byteOffset, value.byteLength)
      }
    } catch (error) {
      if (error instanceof StonecropError) log.warn(`A download was cut short. ${error.message}`)
      else maskError(error)
      if (!outgoing?.socket) throw error
      // Only a broken connection tells the caller that the body is not whole.
      outgoing.destroy()
    } finally {
      await cancel()
    }
  }
  // The object has no `return` of its own. Grafserv would call that as soon as the request has been
  // read, which is long before the answer is whole.
  return { [Symbol.asyncIterator]: chunks } as never
}
