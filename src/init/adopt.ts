import { parseEnv } from 'node:util'
import { SetupError } from '../../runtime/schema/errors.ts'
import { makePgService, withDatabase } from '../../runtime/server/database/service.ts'
import { OutputFolder } from '../generate/output.ts'
import { convertTables, tableOfDoctype } from '../generate/tables/convert.ts'
import { introspect } from '../generate/tables/introspect.ts'
import type { SourceTable } from '../generate/tables/source.ts'
import type { AppFolder } from './app-folder.ts'
import { ignoreInGit, type Places } from './scaffolds.ts'

export async function readDatabase(url: string, schemas: string[]): Promise<SourceTable[]> {
  const service = makePgService({ connectionString: url })
  const tables = await withDatabase(service, (db) => introspect(db, schemas)).finally(() =>
    service.release?.(),
  )
  if (tables.length === 0)
    throw new SetupError(
      `The database has no tables in ${schemas.join(', ')}. Name its schemas with --schemas. To use an empty database, put its URL in .env as DATABASE_URL.`,
    )
  return tables
}

/** Writes a doctype for each table, and keeps the URL where git does not see it. */
export function adoptDatabase(
  app: AppFolder,
  places: Places,
  url: string,
  tables: SourceTable[],
): void {
  const folder = new OutputFolder(places.doctypes)
  const { counts, notes } = folder.write(
    convertTables(tables, { isAdopting: true, present: folder.doctypes }),
    tableOfDoctype,
  )
  if (counts.created + counts.updated > 0) {
    const remarks =
      notes.length > 0
        ? ` \`stonecrop generate --database URL -o ${app.name(places.doctypes)}\` lists what they could not say (${notes.length}).`
        : ''
    app.done.push(
      `Wrote ${counts.created + counts.updated} doctypes to ${app.name(places.doctypes)}.${remarks}`,
    )
  }
  ignoreInGit(app, '.env')
  const present = parseEnv(app.read('.env') ?? '').DATABASE_URL
  // Nuxt expands `$name` in .env, and a URL means the same with these signs encoded.
  const written = url.replace(
    /[$'"#\s]/g,
    (sign) => `%${sign.charCodeAt(0).toString(16).padStart(2, '0')}`,
  )
  if (present === undefined)
    app.appendLine('.env', 'Added DATABASE_URL to', `DATABASE_URL=${written}`)
  else if (present !== url && present !== written)
    app.todo.push(
      '.env has another DATABASE_URL, which was kept. Change it to the database that the doctypes were made from.',
    )
}
