/** Starts an app from the tables of an existing database. */
import { parseEnv } from 'node:util'
import { SetupError } from '../../runtime/schema/errors.ts'
import { OutputFolder } from '../generate/output.ts'
import { convertTables, tableOfDoctype } from '../generate/tables/convert.ts'
import { readDatabaseTables } from '../generate/tables/database.ts'
import type { SourceTable } from '../generate/tables/source.ts'
import type { AppFolder } from './app-folder.ts'
import { ignoreInGit, type AppDirs } from './scaffolds.ts'

function writeDoctypes(app: AppFolder, dirs: AppDirs, tables: SourceTable[]): void {
  const folder = new OutputFolder(dirs.doctypes)
  const generated = convertTables(tables, { isAdopting: true, existing: folder.doctypes })
  const { counts, notes } = folder.write(generated, tableOfDoctype)
  const writtenCount = counts.created + counts.updated
  if (writtenCount === 0) return

  const path = app.relativePath(dirs.doctypes)
  let step = `Wrote ${writtenCount} doctypes to ${path}.`
  if (notes.length > 0)
    step += ` \`stonecrop generate --database URL -o ${path}\` lists what they could not say (${notes.length}).`
  app.done.push(step)
}

/** Nuxt expands `$name` in .env. A URL means the same with that and similar characters encoded. */
function encodeForEnvFile(url: string): string {
  return url.replace(/[$'"#\s]/g, (character) => {
    const hex = character.charCodeAt(0).toString(16).padStart(2, '0')
    return `%${hex}`
  })
}

/** Keeps the URL in .env, where git does not see it. */
function saveDatabaseUrl(app: AppFolder, url: string): void {
  ignoreInGit(app, '.env')
  const savedUrl = parseEnv(app.read('.env') ?? '').DATABASE_URL
  const encodedUrl = encodeForEnvFile(url)
  if (savedUrl === undefined)
    app.appendLine('.env', 'Added DATABASE_URL to', `DATABASE_URL=${encodedUrl}`)
  else if (savedUrl !== url && savedUrl !== encodedUrl)
    app.todo.push(
      '.env has another DATABASE_URL, which was kept. Change it to the database that the doctypes were made from.',
    )
}

/**
 * Reads a database, and returns the step that writes its doctypes and its URL into an app.
 * The two are apart so that a database that cannot be read stops the installer before any edit.
 */
export async function prepareAdoption(
  url: string,
  schemas: string[],
): Promise<(app: AppFolder, dirs: AppDirs) => void> {
  const tables = await readDatabaseTables(url, schemas)
  if (tables.length === 0)
    throw new SetupError(
      `The database has no tables in ${schemas.join(', ')}. Name its schemas with --schemas. To use an empty database, put its URL in .env as DATABASE_URL.`,
    )
  return (app, dirs) => {
    writeDoctypes(app, dirs, tables)
    saveDatabaseUrl(app, url)
  }
}
