import { makePgService, withDatabase } from '../../../runtime/server/database/service.ts'
import { introspect } from './introspect.ts'
import type { SourceTable } from './source.ts'

/** Connects to a database just long enough to read the tables of some schemas. */
export async function readDatabaseTables(
  url: string | undefined,
  schemas: readonly string[],
): Promise<SourceTable[]> {
  const service = makePgService({ connectionString: url })
  try {
    return await withDatabase(service, (db) => introspect(db, schemas))
  } finally {
    await service.release?.()
  }
}
