import { setTimeout as sleep } from 'node:timers/promises'
import type { Backend } from '../../access/session-state.ts'
import { queryRows } from '../../database/sql.ts'

const READY_WITHIN_MS = 2000

/** For load balancers and supervisors. They name no caller, and so tell nothing but yes or no. */
export const PROBES: Readonly<Record<string, (backend: Backend) => Promise<Response>>> = {
  '/health': async () => Response.json({ status: 'ok' }),
  '/ready': async ({ withOwnDatabase }) => {
    const answered = withOwnDatabase((db) => queryRows(db, 'select')).then(
      () => true,
      () => false,
    )
    const isReady = await Promise.race([answered, sleep(READY_WITHIN_MS, false, { ref: false })])
    return Response.json(
      { status: isReady ? 'ok' : 'no database' },
      { status: isReady ? 200 : 503 },
    )
  },
}
