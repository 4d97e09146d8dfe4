import { resolvePreset } from 'graphile-config'
import { SetupError } from '../../runtime/schema/errors.ts'
import { ADMINISTRATOR } from '../../runtime/server/access/user.ts'
import { admit } from '../../runtime/server/admission.ts'
import { openBackend } from '../../runtime/server/backend.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { createStonecropPreset } from '../../runtime/server/graphql/preset.ts'
import { findUser, noAccount, toAccountId } from '../../runtime/server/identity/accounts.ts'
import { Identity } from '../../runtime/server/identity/callers.ts'
import { resolveLimits } from '../../runtime/server/limits.ts'
import { log } from '../../runtime/server/log.ts'
import { createServer } from '../../runtime/server/server.ts'
import type { Session } from '../../runtime/server/session.ts'
import { loadAppPreset } from '../codegen/app-preset.ts'
import {
  databaseArg,
  doctypesArg,
  resolveProject,
  scanProject,
  withService,
  type Project,
} from './project.ts'
import { createLoader, loadServerFiles, type LoadFile } from './server-files.ts'

export const sessionArgs = {
  doctype: { type: 'positional', required: true, description: 'Its name or slug' },
  ...doctypesArg,
  ...databaseArg,
  user: {
    type: 'string',
    valueHint: 'email',
    description: 'Act as this user, under their rules. Default: an Administrator',
  },
} as const

/** The preset may give callers a database role. An operator who acts as no user has the database's own account anyway, and can do without. */
async function loadPreset(
  { graphql, rootDir }: Project,
  load: LoadFile,
  actsAsUser: boolean,
): Promise<GraphileConfig.Preset> {
  try {
    return await loadAppPreset({ preset: graphql?.preset }, rootDir, load)
  } catch (error) {
    if (actsAsUser || !(error instanceof SetupError)) throw error
    log.warn(`Any pgSettings of the app's preset are left out: ${error.message}`)
    return {}
  }
}

/** Lends the app's back end, with its hooks, as one user. */
export async function withSession<Result>(
  args: { doctypes?: string; database?: string; user?: string },
  mayMigrate: boolean,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const project = await resolveProject(args)
  const model = acceptScan(scanProject(project))
  const load = createLoader(project.rootDir)
  await loadServerFiles(project.rootDir, load)
  const ownPreset = await loadPreset(project, load, args.user !== undefined)
  return withService(project, async (service) => {
    const settings = {
      limits: resolveLimits(project.limits),
      storage: project.storage,
      basePath: '',
    }
    const backend = await openBackend(
      service,
      model,
      settings,
      mayMigrate && project.database?.migrate !== false,
    )
    const id = args.user === undefined ? undefined : toAccountId(args.user)
    const user =
      id === undefined
        ? ADMINISTRATOR
        : backend.hasBookkeeping && (await backend.withOwnDatabase((db) => findUser(db, id)))
    if (!user) throw noAccount(id!)
    const preset = resolvePreset({
      extends: [createStonecropPreset(), { pgServices: [service] }, ownPreset],
    })
    // A command has no request, and so no caller to identify.
    const server = createServer({
      backend,
      service,
      preset,
      identity: new Identity(false, backend, service),
    })
    return work(await admit(server, { actAs: () => user }))
  })
}
