import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import { isIPv6, type AddressInfo } from 'node:net'
import { resolve } from 'node:path'
import { defineCommand } from 'citty'
import { grafserv } from 'postgraphile/grafserv/node'
import { SetupError } from '../../runtime/schema/errors.ts'
import { holdsFiles } from '../../runtime/schema/field-types/traits.ts'
import type { DoctypeSource } from '../../runtime/schema/model/types.ts'
import { show } from '../../runtime/schema/wording.ts'
import { provideApplication } from '../../runtime/server/app/current.ts'
import { createService, type PgService } from '../../runtime/server/database/service.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { endEventStreams } from '../../runtime/server/http/event-stream.ts'
import { startServer } from '../../runtime/server/plugin/start.ts'
import { loadAppPreset } from '../codegen/app-preset.ts'
import {
  databaseArg,
  doctypesArg,
  resolveProject,
  scanProject,
  withService,
  type Project,
} from './project.ts'
import { createLoader, loadServerFiles } from '../server-code/loader.ts'

const ENDPOINT = '/graphql'
const DEFAULT_PORT = '4000'
const MAX_PORT = 65_535
const MAX_SHUTDOWN_MS = 30_000
const IDLE_SWEEP_MS = 100

interface ServeRequest {
  project: Project
  sources: readonly DoctypeSource[]
  preset: GraphileConfig.Preset
  port: string
  host: string
  hasAuth: boolean
}

/** Completes "Port 80 on localhost …". */
function describeListenFault(code: string | undefined): string {
  switch (code) {
    case 'EADDRINUSE':
      return 'is in use. Stop the program that has it, or choose another with --port.'
    case 'EACCES':
      return 'needs more rights than this user has. Choose one above 1023 with --port.'
    default:
      return `cannot be opened (${code}). Give --host an address of this machine.`
  }
}

/** Returns the URL of the API. */
async function listen(server: Server, port: string, host: string): Promise<string> {
  if (!/^\d{1,5}$/.test(port) || Number(port) > MAX_PORT) {
    throw new SetupError(
      `The port must be a number from 0 to ${MAX_PORT}, not ${show(port)}. Correct --port or PORT.`,
    )
  }
  try {
    await once(server.listen(Number(port), host), 'listening')
  } catch (cause) {
    const fault = describeListenFault((cause as NodeJS.ErrnoException).code)
    throw new SetupError(`Port ${port} on ${host} ${fault}`, { cause })
  }
  const hostInUrl = isIPv6(host) ? `[${host}]` : host
  const address = server.address() as AddressInfo
  return `http://${hostInUrl}:${address.port}${ENDPOINT}`
}

/** Takes no new requests, and gives those in flight time to finish. */
async function drain(server: Server): Promise<void> {
  endEventStreams()
  // A kept-alive connection would otherwise stay open for as long as its client has something to
  // ask.
  server.prependListener('request', (_request, response) =>
    response.setHeader('connection', 'close'),
  )
  const sweep = setInterval(() => server.closeIdleConnections(), IDLE_SWEEP_MS)
  const deadline = setTimeout(() => server.closeAllConnections(), MAX_SHUTDOWN_MS)
  await once(server.close(), 'close')
  clearInterval(sweep)
  clearTimeout(deadline)
}

/**
 * Loads the app's server code and its additions to the schema, and returns the preset that holds
 * those.
 */
async function loadApp({
  rootDir,
  serverLayout,
  graphql,
}: Project): Promise<GraphileConfig.Preset> {
  const load = createLoader(serverLayout)
  await loadServerFiles(serverLayout, load)
  for (const file of graphql?.context ?? []) await load(resolve(rootDir, file))
  return loadAppPreset(graphql ?? {}, rootDir, load)
}

function createReadService({ database, limits }: Project): PgService | undefined {
  const url = process.env.DATABASE_READ_URL || database?.readUrl
  return url ? createService(url, { ...database, limits }) : undefined
}

async function serveUntilStopped(request: ServeRequest, service: PgService): Promise<void> {
  const { project, sources } = request
  const readService = createReadService(project)
  const { application, schema, preset } = await startServer({
    sources,
    service,
    readService,
    storage: project.storage,
    limits: project.limits,
    migrate: project.database?.migrate,
    preset: request.preset,
    url: ENDPOINT,
    hasRuru: false,
    auth: request.hasAuth && { developer: false },
  })
  provideApplication(async () => application)

  const server = createServer()
  const instance = grafserv({ schema, preset })
  await instance.addTo(server)
  const url = await listen(server, request.port, request.host)
  const noun = sources.length === 1 ? 'doctype' : 'doctypes'
  console.log(`Serving ${sources.length} ${noun} at ${url}`)

  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')])
  await drain(server)
  await Promise.all([instance.release(), readService?.release?.()])
}

export default defineCommand({
  meta: { name: 'serve', description: 'Migrate, then serve the GraphQL API without Nuxt' },
  args: {
    ...doctypesArg,
    ...databaseArg,
    port: { type: 'string', description: 'Default: PORT, or 4000' },
    host: { type: 'string', default: '127.0.0.1', description: 'The address to listen on' },
    auth: {
      type: 'boolean',
      default: true,
      description: 'Identify callers',
      negativeDescription: 'Make every caller an Administrator',
    },
  },
  async run({ args }) {
    const project = await resolveProject(args)
    const scan = scanProject(project)
    const model = acceptScan(scan)
    const request: ServeRequest = {
      project,
      sources: scan.sources,
      preset: await loadApp(project),
      port: args.port ?? process.env.PORT ?? DEFAULT_PORT,
      host: args.host,
      hasAuth: args.auth,
    }
    const fields = model.doctypes.flatMap((doctype) => doctype.fields)

    await withService(project, async (service) => {
      // A faulty mount should stop the start, and not the first upload.
      if (fields.some((field) => holdsFiles(field))) await project.storage.open()
      await serveUntilStopped(request, service)
    })
  },
})
