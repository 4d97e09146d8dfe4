import type { ImportOptions, ImportProblem, ImportResult } from '../../schema/transfer.ts'
import { FileFault } from './source.ts'

const MOST_PROBLEMS = 1000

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
  readonly #places = new Set<string>()

  constructor(options: ImportOptions) {
    this.options = options
  }

  /** A cell's first problem is the one that explains the others. */
  add(problem: ImportProblem): void {
    const place = JSON.stringify([problem.line, problem.column ?? problem.message])
    if (this.#places.has(place)) return
    if (this.#places.size === MOST_PROBLEMS)
      throw new FileFault(
        `The check ended after ${MOST_PROBLEMS} problems. Mend these, and try again.`,
      )
    this.#places.add(place)
    this.result.problems.push(problem)
  }
}
