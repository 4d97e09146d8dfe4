import { onTestFinished, vi } from 'vitest'
import { StonecropClient } from '../../runtime/client/index.ts'

/** Subscribes until the test ends. `take` waits for some events, and gives all that have come as short strings. */
export async function follow({ endpoint, headers }, doctype, id) {
  const [events, errors, opened] = [[], [], Promise.withResolvers()]
  const stop = new StonecropClient({ endpoint, headers }).subscribe(
    'subscription ($doctype: String!, $id: String) { stonecropChanges(doctype: $doctype, id: $id) { doctype id action } }',
    { doctype, id },
    {
      next: ({ stonecropChanges: event }) => events.push(`${event.action} ${event.id}`),
      error: (error) => errors.push(error.code),
      open: opened.resolve,
    },
  )
  onTestFinished(stop)
  await opened.promise
  return {
    stop,
    errors,
    take: (count = 1) =>
      vi
        .waitUntil(() => events.length >= count, { timeout: 20_000, interval: 10 })
        .then(() => events.splice(0)),
  }
}
