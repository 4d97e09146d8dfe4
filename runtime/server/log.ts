import { randomBytes } from 'node:crypto'
import { consola } from 'consola'

export const log = consola.withTag('stonecrop')

/** Logs an error that is not for the caller's eyes, and returns the message that stands in for it. */
export function maskError(error: unknown): string {
  const id = randomBytes(6).toString('hex')
  log.error(`Internal error ${id}:`, error)
  return `Something went wrong on the server. Its log has the details under the id ${id}.`
}
