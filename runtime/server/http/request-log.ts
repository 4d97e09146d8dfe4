import { randomBytes } from 'node:crypto'
import type { RequestDigest, Result } from 'postgraphile/grafserv'
import { log, requestNotes } from '../log.ts'

const HEADER = 'x-request-id'
const PLAIN_ID = /^[\w.:=+/-]{1,128}$/

const instanceId = randomBytes(5).toString('hex')
let requestCount = 0

type Answer = Result | null
type WithRequestLog = (
  digest: RequestDigest,
  answer: () => Answer | PromiseLike<Answer>,
) => Promise<Answer>

/** A proxy's own id is kept, if it is safe to log. */
function requestIdOf({ headers }: RequestDigest): string {
  const givenId = headers[HEADER]
  if (givenId && PLAIN_ID.test(givenId)) return givenId
  requestCount++
  return `${instanceId}-${requestCount.toString(36)}`
}

function logRequest({ method, path }: RequestDigest, status: number, startTime: number): void {
  const ms = Math.round((performance.now() - startTime) * 10) / 10
  log.event('info', `${method} ${path} ${status} in ${ms} ms`, { method, path, status, ms })
}

/** Gives each request an id. The answer has it, and so has every line that is logged meanwhile. */
export function createRequestLog(): WithRequestLog {
  const logsEachRequest = /^(?:true|1)$/.test(process.env.STONECROP_LOG_REQUESTS ?? '')
  return (digest, answer) => {
    const requestId = requestIdOf(digest)
    return requestNotes.run({ request: requestId, user: undefined }, async () => {
      const startTime = logsEachRequest ? performance.now() : 0
      const result = await answer()
      if (!result) return result
      result.headers[HEADER] = requestId
      if (logsEachRequest) logRequest(digest, result.statusCode, startTime)
      return result
    })
  }
}
