import { defineCommand } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { show } from '../../runtime/schema/wording.ts'
import { withDatabase } from '../../runtime/server/database/service.ts'
import { inspectTables } from '../../runtime/server/database/tables.ts'
import { acceptScan } from '../../runtime/server/doctypes/load.ts'
import { log } from '../../runtime/server/log.ts'
import { migrate } from '../../runtime/server/migrate/migrate.ts'
import { readRepeated } from './flags.ts'
import { databaseArg, doctypesArg, resolveProject, scanProject, withService } from './project.ts'

const MIN_LOCK_SECONDS = 0.001
const MAX_LOCK_SECONDS = 86_400

function parseLockTimeoutMs(input: string | undefined): number | undefined {
  if (input === undefined) return undefined
  const seconds = Number(input)
  if (seconds >= MIN_LOCK_SECONDS && seconds <= MAX_LOCK_SECONDS) return Math.round(seconds * 1000)
  throw new SetupError(`--lock-timeout takes a number of seconds, such as 10, not ${show(input)}.`)
}

/** The outcome is a comment, so that the whole output is SQL. */
function printStatements(statements: readonly string[], isDryRun: boolean | undefined): void {
  for (const statement of statements) {
    console.log(statement.startsWith('--') ? statement : `${statement};`)
  }
  if (statements.length === 0) {
    console.log('-- The database is up to date.')
  } else {
    console.log(isDryRun ? '-- This was a dry run: nothing was changed.' : '-- Applied.')
  }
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
      lockTimeoutMs: parseLockTimeoutMs(args['lock-timeout']),
    }
    await withService(project, (service) =>
      withDatabase(service, async (db) => {
        const { statements, warnings } = await migrate(db, model, options)
        const mismatches = options.dryRun ? [] : (await inspectTables(db, model)).mismatches
        for (const warning of [...warnings, ...mismatches]) log.warn(warning)
        printStatements(statements, options.dryRun)
      }),
    )
  },
})
