import { randomBytes } from 'node:crypto'
import type { RequestDigest, Result } from 'postgraphile/grafserv'
import { log, requestNotes } from '../log.ts'

const HEADER = 'x-request-id'
const PLAIN_ID = /^[\w.:=+/-]{1,128}$/

const instanceId = randomBytes(5).toString('hex')
let count = 0

type Answer = Result | null

/** Gives each request an id, which is the proxy's if it sent one. The answer has it, and so has every line that is logged meanwhile. */
export function createRequestLog(): (
  digest: RequestDigest,
  answer: () => Answer | PromiseLike<Answer>,
) => Promise<Answer> {
  const logsEach = /^(?:true|1)$/.test(process.env.STONECROP_LOG_REQUESTS ?? '')
  return ({ method, path, headers }, answer) => {
    const given = headers[HEADER]
    const request =
      given && PLAIN_ID.test(given) ? given : `${instanceId}-${(++count).toString(36)}`
    return requestNotes.run({ request, user: undefined }, async () => {
      const start = logsEach ? performance.now() : 0
      const result = await answer()
      if (result) result.headers[HEADER] = request
      if (result && logsEach) {
        const [status, ms] = [result.statusCode, Math.round((performance.now() - start) * 10) / 10]
        log.event('info', `${method} ${path} ${status} in ${ms} ms`, { method, path, status, ms })
      }
      return result
    })
  }
}
