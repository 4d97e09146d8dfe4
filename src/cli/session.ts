import { resolvePreset } from 'graphile-config'
import { SetupError } from '../../runtime/schema/errors.ts'
import { ADMINISTRATOR } from '../../runtime/server/access/user.ts'
import { admit } from '../../runtime/server/app/admission.ts'
import { provideApplication } from '../../runtime/server/app/current.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { createStonecropPreset } from '../../runtime/server/plugin/preset.ts'
import { findUser, userNotFoundError, toAccountId } from '../../runtime/server/identity/accounts.ts'
import { resolveLimits } from '../../runtime/server/limits.ts'
import { log } from '../../runtime/server/log.ts'
import { openApplication } from '../../runtime/server/app/application.ts'
import type { Backend } from '../../runtime/server/access/session-state.ts'
import type { StonecropUser } from '../../runtime/server/registry/callers.ts'
import type { Session } from '../../runtime/server/access/session.ts'
import { loadAppPreset } from '../codegen/app-preset.ts'
import {
  databaseArg,
  doctypesArg,
  resolveProject,
  scanProject,
  withService,
  type Project,
} from './project.ts'
import { createLoader, loadServerFiles, type LoadFile } from '../server-code/loader.ts'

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

/**
 * The app's preset may give callers a database role, so a command that acts as a user must load it.
 * An operator who acts as no user has the database's own account anyway, and can do without.
 */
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

async function findActingUser(backend: Backend, email: string | undefined): Promise<StonecropUser> {
  if (email === undefined) return ADMINISTRATOR
  const id = toAccountId(email)
  const user = backend.hasBookkeeping && (await backend.withOwnDatabase((db) => findUser(db, id)))
  if (!user) throw userNotFoundError(id)
  return user
}

/** Lends the app's back end, with its hooks, as one user. */
export async function withSession<Result>(
  args: { doctypes?: string; database?: string; user?: string },
  mayMigrate: boolean,
  work: (session: Session) => Promise<Result>,
): Promise<Result> {
  const project = await resolveProject(args)
  const model = acceptScan(scanProject(project))
  const load = createLoader(project.serverLayout)
  await loadServerFiles(project.serverLayout, load)
  const ownPreset = await loadPreset(project, load, args.user !== undefined)
  return withService(project, async (service) => {
    const application = await openApplication({
      model,
      service,
      storage: project.storage,
      limits: resolveLimits(project.limits),
      basePath: '',
      // A command has no request, and so no caller to identify.
      auth: false,
      migrate: mayMigrate && project.database?.migrate !== false,
      preset: resolvePreset({
        extends: [createStonecropPreset(), { pgServices: [service] }, ownPreset],
      }),
    })
    provideApplication(async () => application)
    const user = await findActingUser(application.backend, args.user)
    return work(await admit(application, { actAs: () => user }))
  })
}
