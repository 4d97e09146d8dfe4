import { defineCommand } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { formatProblem, isError } from '../../runtime/schema/model/problems.ts'
import { doctypesArg, resolveProject, scanProject } from './project.ts'

function formatCount(count: number, noun: string): string {
  return count === 1 ? `1 ${noun}` : `${count} ${noun}s`
}

export default defineCommand({
  meta: { name: 'check', description: 'Validate the doctypes, and report every problem' },
  args: doctypesArg,
  async run({ args }) {
    const project = await resolveProject(args)
    const { sources, problems } = scanProject(project)
    for (const problem of problems)
      console.log(`${problem.severity.padEnd('warning'.length)} ${formatProblem(problem)}`)

    const errorCount = problems.filter(isError).length
    const counts = [
      formatCount(sources.length, 'doctype'),
      formatCount(errorCount, 'error'),
      formatCount(problems.length - errorCount, 'warning'),
    ]
    const summary = `${counts.join(', ')}.`
    if (errorCount > 0) throw new SetupError(summary)
    console.log(summary)
  },
})
