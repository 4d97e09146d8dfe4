import { structuredPatch } from 'diff'
import type { BuilderFile, BuilderPlan, FileEdit } from '../../schema/editing/api.ts'
import { SetupError } from '../../schema/errors.ts'
import { checkModel } from '../../schema/model/build.ts'
import { isError } from '../../schema/model/problems.ts'
import type { Model } from '../../schema/model/types.ts'
import type { Database } from '../database/sql.ts'
import { inspectTables } from '../database/tables.ts'
import { parseDoctypeText } from '../doctypes/file.ts'
import { migrate } from '../migrate/migrate.ts'

function diffOf({ file, base = '', text }: FileEdit): BuilderPlan['diffs'][number] {
  const { hunks } = structuredPatch(file, file, base, text, '', '', { context: 2 })
  return {
    file,
    lines: hunks.flatMap(({ newStart, lines }) => [
      `@ line ${newStart}`,
      ...lines.filter((line) => !line.startsWith('\\')),
    ]),
  }
}

async function tryMigration(
  db: Database,
  model: Model,
): Promise<Pick<BuilderPlan, 'statements' | 'warnings' | 'refusal'>> {
  try {
    const migration = await migrate(db, model, { dryRun: true })
    // No migration will mend a doctype whose table is not ours.
    const unmanaged = model.doctypes.filter(
      ({ managed }) => migration.statements.length === 0 || managed === false,
    )
    const faults = (await inspectTables(db, model)).mismatches.filter((text) =>
      unmanaged.some(({ file }) => text.startsWith(`${file}: `)),
    )
    return { ...migration, refusal: faults.join('\n') || undefined }
  } catch (error) {
    if (!(error instanceof SetupError)) throw error
    return {
      statements: [],
      warnings: [],
      refusal: error.message.replace(/^The migration was refused.*\n/, ''),
    }
  }
}

/** Checks the doctypes as they would be, and tries their migration on the stored rows. It changes nothing. */
export async function planEdits(
  db: Database,
  files: readonly BuilderFile[],
  edits: readonly FileEdit[],
): Promise<BuilderPlan> {
  const parsed = [
    ...new Map(
      [...files, ...edits].map(({ file, text }) => [file, parseDoctypeText(text, file)]),
    ).values(),
  ]
  const checked = checkModel(parsed.map(({ file, data }) => ({ file, data })))
  const problems = [...parsed.flatMap((file) => file.problems), ...checked.problems]
  const migration =
    checked.model && !problems.some(isError)
      ? await tryMigration(db, checked.model)
      : { statements: [], warnings: [] }
  return {
    ...migration,
    problems,
    diffs: edits.filter(({ base, text }) => base !== text).map(diffOf),
  }
}
