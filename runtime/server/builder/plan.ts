import { structuredPatch } from 'diff'
import type { BuilderFile, BuilderPlan, FileEdit } from '../../schema/editing/api.ts'
import { SetupError } from '../../schema/errors.ts'
import { checkModel } from '../../schema/model/build.ts'
import { isError } from '../../schema/model/problems.ts'
import type { Model } from '../../schema/model/types.ts'
import type { Database } from '../database/sql.ts'
import { inspectTables } from '../database/tables.ts'
import { parseDoctypeText } from '../doctypes/file.ts'
import { migrate, type Migration } from '../migrate/migrate.ts'

type MigrationPreview = Pick<BuilderPlan, 'statements' | 'warnings' | 'refusal'>

const DIFF_CONTEXT_LINES = 2
/** The first line of a refused migration's message, which comes before the reasons. */
const REFUSAL_HEADING = /^The migration was refused.*\n/

function diffOf({ file, base = '', text }: FileEdit): BuilderPlan['diffs'][number] {
  const { hunks } = structuredPatch(file, file, base, text, '', '', { context: DIFF_CONTEXT_LINES })
  const lines = hunks.flatMap((hunk) => {
    // A backslash starts the note "No newline at end of file".
    const content = hunk.lines.filter((line) => !line.startsWith('\\'))
    return [`@ line ${hunk.newStart}`, ...content]
  })
  return { file, lines }
}

/**
 * The mismatches with the database that a migration will not mend: those of the doctypes whose
 * tables are not ours, or all of them if the migration does nothing.
 */
async function findLastingMismatches(
  db: Database,
  model: Model,
  migration: Migration,
): Promise<string[]> {
  const doesNothing = migration.statements.length === 0
  const untouched = model.doctypes.filter(({ managed }) => doesNothing || managed === false)
  const { mismatches } = await inspectTables(db, model)
  return mismatches.filter((text) => untouched.some(({ file }) => text.startsWith(`${file}: `)))
}

async function previewMigration(db: Database, model: Model): Promise<MigrationPreview> {
  try {
    const migration = await migrate(db, model, { dryRun: true })
    const mismatches = await findLastingMismatches(db, model, migration)
    return { ...migration, refusal: mismatches.join('\n') || undefined }
  } catch (error) {
    if (!(error instanceof SetupError)) throw error
    return { statements: [], warnings: [], refusal: error.message.replace(REFUSAL_HEADING, '') }
  }
}

/**
 * Checks the doctypes as the edits would leave them, and tries their migration on the stored rows.
 * It changes nothing.
 */
export async function planEdits(
  db: Database,
  files: readonly BuilderFile[],
  edits: readonly FileEdit[],
): Promise<BuilderPlan> {
  const textsByFile = new Map(files.map(({ file, text }) => [file, text]))
  for (const { file, text } of edits) textsByFile.set(file, text)
  const parsed = [...textsByFile].map(([file, text]) => parseDoctypeText(text, file))
  const checked = checkModel(parsed.map(({ file, data }) => ({ file, data })))
  const problems = [...parsed.flatMap((file) => file.problems), ...checked.problems]

  const model = problems.some(isError) ? undefined : checked.model
  const preview = model ? await previewMigration(db, model) : { statements: [], warnings: [] }
  const diffs = edits.filter(({ base, text }) => base !== text).map(diffOf)
  return { ...preview, problems, diffs }
}
