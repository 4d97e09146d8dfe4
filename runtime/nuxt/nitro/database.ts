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

export async function openDatabase({
  databaseUrl,
  databaseReadUrl,
}: NitroSecrets): Promise<AppDatabase> {
  const url = process.env.DATABASE_URL || databaseUrl
  if (!url && !settings.embedded) {
    throw new SetupError(
      'A production build needs a database. Set DATABASE_URL, or build with `database: { embedded: true }` to keep one beside the app.',
    )
  }
  // Nitro sets `import.meta.url` to the path of its entry only after the plugins have run.
  await nextTurn()
  const carried = (name: string): string =>
    fileURLToPath(new URL(`${EMBEDDED_FOLDER}/${name}`, import.meta.url))
  const embedded = url
    ? undefined
    : await useEmbeddedDatabase(resolve(settings.embedded!), {
        keeper: carried('keeper.mjs'),
        native: carried('native'),
      })
  const service = createService(embedded?.url ?? url, settings)
  const readUrl = process.env.DATABASE_READ_URL || databaseReadUrl
  const readService = readUrl ? createService(readUrl, settings) : undefined
  return {
    service,
    readService,
    async close() {
      await Promise.all([service.release?.(), readService?.release?.()])
      await embedded?.release()
    },
  }
}
