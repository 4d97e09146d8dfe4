import { defineCommand } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { show } from '../../runtime/schema/wording.ts'
import { withDatabase } from '../../runtime/server/database/service.ts'
import { inspectTables } from '../../runtime/server/database/tables.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { log } from '../../runtime/server/log.ts'
import { migrate } from '../../runtime/server/migrate/migrate.ts'
import {
  databaseArg,
  doctypesArg,
  readRepeated,
  resolveProject,
  scanProject,
  withService,
} from './project.ts'

function toMilliseconds(seconds: string | undefined): number | undefined {
  if (seconds !== undefined && !(Number(seconds) >= 0.001 && Number(seconds) <= 86_400))
    throw new SetupError(
      `--lock-timeout takes a number of seconds, such as 10, not ${show(seconds)}.`,
    )
  return seconds === undefined ? undefined : Math.round(Number(seconds) * 1000)
}

export default defineCommand({
  meta: { name: 'migrate', description: 'Bring the database in line with the doctypes' },
  args: {
    ...doctypesArg,
    ...databaseArg,
    'dry-run': {
      type: 'boolean',
      description: 'Check the stored rows and print the SQL, but change nothing',
    },
    drop: {
      type: 'string',
      valueHint: 'doctype.field',
      description:
        'Delete the column of a removed field, or the table of a removed doctype. May be repeated',
    },
    'lock-timeout': {
      type: 'string',
      valueHint: 'seconds',
      description: 'How long to wait for a table that is in use. Default: 2',
    },
  },
  async run({ args, rawArgs }) {
    const project = await resolveProject(args)
    const model = acceptScan(scanProject(project))
    const options = {
      dryRun: args['dry-run'],
      drop: readRepeated(rawArgs, 'drop'),
      lockTimeoutMs: toMilliseconds(args['lock-timeout']),
    }
    await withService(project, (service) =>
      withDatabase(service, async (db) => {
        const { statements, warnings } = await migrate(db, model, options)
        const mismatches = options.dryRun ? [] : (await inspectTables(db, model)).mismatches
        for (const warning of [...warnings, ...mismatches]) log.warn(warning)
        for (const statement of statements)
          console.log(statement.startsWith('--') ? statement : `${statement};`)
        // As a comment, so that the whole output is SQL.
        console.log(
          statements.length === 0
            ? '-- The database is up to date.'
            : options.dryRun
              ? '-- This was a dry run: nothing was changed.'
              : '-- Applied.',
        )
      }),
    )
  },
})
