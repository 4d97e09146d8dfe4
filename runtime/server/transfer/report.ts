import type { ImportOptions, ImportProblem, ImportResult } from '../../schema/transfer.ts'
import { FileFault } from './source.ts'

const MAX_PROBLEMS = 1000

/** Gathers the result of an import. */
export class Report {
  readonly options: ImportOptions
  readonly result: ImportResult = {
    success: false,
    created: 0,
    updated: 0,
    unchanged: 0,
    problems: [],
    notes: [],
    columns: [],
    preview: [],
  }
  readonly #locations = new Set<string>()

  constructor(options: ImportOptions) {
    this.options = options
  }

  /**
   * Keeps only the first problem of a cell, since that one explains the others. Throws a
   * `FileFault` when there are too many to go on.
   */
  add(problem: ImportProblem): void {
    const location = JSON.stringify([problem.line, problem.column ?? problem.message])
    if (this.#locations.has(location)) return
    if (this.#locations.size === MAX_PROBLEMS) {
      throw new FileFault(
        `The check ended after ${MAX_PROBLEMS} problems. Mend these, and try again.`,
      )
    }
    this.#locations.add(location)
    this.result.problems.push(problem)
  }
}
