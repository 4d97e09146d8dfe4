import { settings } from '#stonecrop/server'
import { resolve } from 'node:path'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { SetupError } from '../../schema/errors.ts'
import { useEmbeddedDatabase } from '../../server/database/embedded/index.ts'
import { createService, type PgService } from '../../server/database/service.ts'
import { EMBEDDED_FOLDER, type NitroSecrets } from './settings.ts'

export interface AppDatabase {
  service: PgService
  readService?: PgService
  close: () => Promise<void>
}

/** The path of a file that the build carries for its embedded database. */
function carriedFile(name: string): string {
  return fileURLToPath(new URL(`${EMBEDDED_FOLDER}/${name}`, import.meta.url))
}

async function findDatabase(url: string): Promise<{ url: string; release?: () => unknown }> {
  if (url) return { url }
  if (!settings.embedded) {
    throw new SetupError(
      'A production build needs a database. Set DATABASE_URL, ' +
        'or build with `database: { embedded: true }` to keep one beside the app.',
    )
  }
  // Nitro sets `import.meta.url` to the path of its entry only after the plugins have run.
  await nextTurn()
  const programs = { keeper: carriedFile('keeper.mjs'), native: carriedFile('native') }
  return useEmbeddedDatabase(resolve(settings.embedded), programs)
}

export async function openDatabase(secrets: NitroSecrets): Promise<AppDatabase> {
  const { databaseUrl, databaseReadUrl } = secrets
  const database = await findDatabase(process.env.DATABASE_URL || databaseUrl)
  const service = createService(database.url, settings)
  const readUrl = process.env.DATABASE_READ_URL || databaseReadUrl
  const readService = readUrl ? createService(readUrl, settings) : undefined
  return {
    service,
    readService,
    async close() {
      await Promise.all([service.release?.(), readService?.release?.()])
      await database.release?.()
    },
  }
}
