import { defineCommand } from 'citty'
import { SetupError } from '../../runtime/schema/errors.ts'
import { formatProblem, isError } from '../../runtime/schema/model/problems.ts'
import { doctypesArg, resolveProject, scanProject } from './project.ts'

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`

export default defineCommand({
  meta: { name: 'check', description: 'Validate the doctypes, and report every problem' },
  args: doctypesArg,
  async run({ args }) {
    const { sources, problems } = scanProject(await resolveProject(args))
    const errors = problems.filter(isError).length
    for (const problem of problems)
      console.log(`${problem.severity.padEnd(7)} ${formatProblem(problem)}`)
    const summary = `${counted(sources.length, 'doctype')}, ${counted(errors, 'error')}, ${counted(problems.length - errors, 'warning')}.`
    if (errors > 0) throw new SetupError(summary)
    console.log(summary)
  },
})
