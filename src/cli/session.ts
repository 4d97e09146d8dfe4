import { ADMINISTRATOR } from '../../runtime/server/access/user.ts'
import { openBackend } from '../../runtime/server/backend.ts'
import { lenderOf } from '../../runtime/server/database/service.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { createDiskStorage, filesFolderOf } from '../../runtime/server/files/store.ts'
import { findUser, noAccount, toAccountId } from '../../runtime/server/identity/accounts.ts'
import { resolveLimits } from '../../runtime/server/limits.ts'
import { createSession } from '../../runtime/server/server.ts'
import type { Session, WithDatabase } from '../../runtime/server/session.ts'
import { databaseArg, doctypesArg, resolveProject, scanProject, withService } from './project.ts'
import { loadServerFiles } from './server-files.ts'

export const sessionArgs = {
  doctype: { type: 'positional', required: true, description: 'Its name or slug' },
  ...doctypesArg,
  ...databaseArg,
  user: { type: 'string', valueHint: 'email', description: 'Act as this user, under their rules. Default: an Administrator' },
} as const

/** Lends the app's back end, with its hooks, as one user. */
export async function withSession<Result>(
  args: { doctypes?: string, database?: string, user?: string }, mayMigrate: boolean, work: (withDatabase: WithDatabase, session: Session) => Promise<Result>,
): Promise<Result> {
  const project = await resolveProject(args)
  const model = acceptScan(scanProject(project))
  await loadServerFiles(project.rootDir)
  return withService(project, async (service) => {
    const settings = { limits: resolveLimits(project.limits), storage: createDiskStorage(filesFolderOf(project.rootDir)), basePath: '' }
    const backend = await openBackend(service, model, settings, mayMigrate && project.database?.migrate !== false)
    const id = args.user === undefined ? undefined : toAccountId(args.user)
    const user = id === undefined ? ADMINISTRATOR : backend.hasBookkeeping && await backend.withOwnDatabase(db => findUser(db, id))
    if (!user) throw noAccount(id!)
    const session = await createSession(backend, { user, isForeign: false })
    return work(lenderOf(service, session.pgSettings), session)
  })
}
