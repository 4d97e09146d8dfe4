import { defineEventHandler, setResponseStatus, type EventHandler } from 'h3'
import { ROUTES_PATH } from '../../schema/api.ts'
import { messageOf } from '../../schema/errors.ts'
import { useRunningServer } from './load-server.ts'
import type { RunningServer } from './server.ts'

const handler: EventHandler = defineEventHandler(async (event) => {
  // The process is alive also while it migrates, which may take long.
  if (event.path === `${ROUTES_PATH}/health`) return { status: 'ok' }
  let server: RunningServer
  try {
    server = await useRunningServer()
  } catch (error) {
    setResponseStatus(event, 503)
    const message = import.meta.dev ? messageOf(error) : 'The server could not start.'
    return { errors: [{ message, extensions: { code: 'INTERNAL' } }] }
  }
  const [path] = event.path.split('?', 1)
  return server.grafserv.handle(event, server.backend.basePath + path)
})

export default handler
