import type { Node } from '@pgsql/types'
import { messageOf, SetupError } from '../../../../runtime/schema/errors.ts'
import type { Note } from '../../generated.ts'
import { keyOfTable, type SourceTable } from '../source.ts'
import { parseStatements } from '../syntax-tree.ts'
import { DdlSchema } from './schema.ts'

/** Matches what `pg_dump` writes for psql alone: the rows after a COPY, and backslash commands. */
const PSQL_ONLY = /^COPY .* FROM stdin;\r?\n(?:.*\r?\n)*?\\\.\r?$|^\\[a-z].*$/gm

function lineOfError(sql: string, error: unknown): number {
  const { sqlDetails } = error as { sqlDetails?: { cursorPosition?: number } }
  // The position counts characters, and not the UTF-16 units by which a string is sliced.
  const before = [...sql].slice(0, sqlDetails?.cursorPosition ?? 0)
  return before.filter((character) => character === '\n').length + 1
}

function parseDdl(ddl: string, file: string): Node[] {
  // The line breaks of what is removed stay, so that an error names the right line.
  const sql = ddl.replace(/^\uFEFF/, '').replace(PSQL_ONLY, (part) => part.replace(/[^\n]+/g, ''))
  try {
    return parseStatements(sql)
  } catch (cause) {
    throw new SetupError(
      `${file}, line ${lineOfError(sql, cause)}: ${messageOf(cause)}. It must be SQL for PostgreSQL.`,
      { cause },
    )
  }
}

/**
 * Finds the tables that some DDL would leave in a database.
 *
 * @param file the name by which a syntax error refers to the text
 */
export function readDdl(ddl: string, file = 'The DDL'): { tables: SourceTable[]; notes: Note[] } {
  const schema = new DdlSchema()
  for (const statement of parseDdl(ddl, file)) schema.run(statement)

  // A table inherits its parent's columns but not its primary key, and a doctype needs a key.
  for (const table of schema.tables.values()) {
    if (table.inherits && table.primaryKey.length === 0)
      table.primaryKey = schema.tables.get(keyOfTable(table.inherits))?.primaryKey ?? []
  }
  return { tables: [...schema.tables.values()], notes: schema.notes }
}
