import { once } from 'node:events'
import { createServer, type Server } from 'node:http'
import type { AddressInfo } from 'node:net'
import { resolve } from 'node:path'
import { defineCommand } from 'citty'
import { grafserv } from 'postgraphile/grafserv/node'
import { SetupError } from '../../runtime/schema/errors.ts'
import { holdsFiles } from '../../runtime/schema/field-types/traits.ts'
import { show } from '../../runtime/schema/wording.ts'
import { provideApplication } from '../../runtime/server/app/current.ts'
import { createService } from '../../runtime/server/database/service.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { endEventStreams } from '../../runtime/server/http/event-stream.ts'
import { startServer } from '../../runtime/server/plugin/start.ts'
import { loadAppPreset } from '../codegen/app-preset.ts'
import { databaseArg, doctypesArg, resolveProject, scanProject, withService } from './project.ts'
import { createLoader, loadServerFiles } from './server-files.ts'

const ENDPOINT = '/graphql'
const LONGEST_SHUTDOWN_MS = 30_000

const LISTEN_FAULTS = new Map([
  ['EADDRINUSE', 'is in use. Stop the program that has it, or choose another with --port.'],
  ['EACCES', 'needs more rights than this user has. Choose one above 1023 with --port.'],
])

async function listen(server: Server, port: string, host: string): Promise<string> {
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535)
    throw new SetupError(
      `The port must be a number from 0 to 65535, not ${show(port)}. Correct --port or PORT.`,
    )
  await once(server.listen(Number(port), host), 'listening').catch(
    (cause: NodeJS.ErrnoException) => {
      throw new SetupError(
        `Port ${port} on ${host} ${LISTEN_FAULTS.get(cause.code!) ?? `cannot be opened (${cause.code}). Give --host an address of this machine.`}`,
        { cause },
      )
    },
  )
  return `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}${ENDPOINT}`
}

/** Takes no new requests, and gives those in flight time to finish. */
async function drain(server: Server): Promise<void> {
  endEventStreams()
  // A kept-alive connection would otherwise stay open for as long as its client has something to ask.
  server.prependListener('request', (_request, response) =>
    response.setHeader('connection', 'close'),
  )
  const sweep = setInterval(() => server.closeIdleConnections(), 100)
  const deadline = setTimeout(() => server.closeAllConnections(), LONGEST_SHUTDOWN_MS)
  await once(server.close(), 'close')
  clearInterval(sweep)
  clearTimeout(deadline)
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
    const load = createLoader(project.rootDir)
    await loadServerFiles(project.rootDir, load)
    for (const file of project.graphql?.context ?? []) await load(resolve(project.rootDir, file))
    const preset = await loadAppPreset(project.graphql ?? {}, project.rootDir, load)

    await withService(project, async (service) => {
      const { storage } = project
      const hasAttachments = model.doctypes.some(({ fields }) =>
        fields.some((field) => holdsFiles(field)),
      )
      // A faulty mount should stop the start, and not the first upload.
      if (hasAttachments) await storage.open()
      const readUrl = process.env.DATABASE_READ_URL || project.database?.readUrl
      const readService = readUrl
        ? createService(readUrl, { ...project.database, limits: project.limits })
        : undefined
      const settings = {
        url: ENDPOINT,
        hasRuru: false,
        preset,
        readService,
        limits: project.limits,
        migrate: project.database?.migrate,
        auth: args.auth && { developer: false as const },
      }
      const {
        application,
        schema,
        preset: served,
      } = await startServer({ ...settings, storage, service, sources: scan.sources })
      provideApplication(async () => application)
      const server = createServer()
      const instance = grafserv({ schema, preset: served })
      await instance.addTo(server)
      console.log(
        `Serving ${scan.sources.length} ${scan.sources.length === 1 ? 'doctype' : 'doctypes'} at ${await listen(server, args.port ?? process.env.PORT ?? '4000', args.host)}`,
      )

      await Promise.race(['SIGINT', 'SIGTERM'].map((signal) => once(process, signal)))
      await drain(server)
      await Promise.all([instance.release(), readService?.release?.()])
    })
  },
})
