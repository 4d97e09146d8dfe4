import { SetupError } from '../errors.ts'

/** A value in a doctype file, by the keys and indexes that lead to it. */
export interface SourceLocation {
  file: string
  path: readonly (string | number)[]
}

export interface Problem extends SourceLocation {
  severity: 'error' | 'warning'
  message: string
  line?: number
  column?: number
}

export function within(location: SourceLocation, ...path: (string | number)[]): SourceLocation {
  return { file: location.file, path: [...location.path, ...path] }
}

/** Collects every problem, so that they can be reported at once. */
export class Report {
  readonly #problems = new Map<string, Problem>()

  get problems(): Problem[] {
    return [...this.#problems.values()]
  }

  error(location: SourceLocation, message: string): void {
    this.#add({ ...location, severity: 'error', message })
  }

  warn(location: SourceLocation, message: string): void {
    this.#add({ ...location, severity: 'warning', message })
  }

  // Problems are keyed by their text, because a fault in an inherited field is found again in each
  // heir.
  #add(problem: Problem): void {
    this.#problems.set(formatProblem(problem), problem)
  }
}

export const isError = (problem: Problem): boolean => problem.severity === 'error'

/** @example formatPath(['fields', 0, 'fieldtype']) // 'fields[0].fieldtype' */
function formatPath(path: SourceLocation['path']): string {
  const parts = path.map((key, index) => {
    if (typeof key === 'number') return `[${key}]`
    return index === 0 ? key : `.${key}`
  })
  return parts.join('')
}

/** Gives a line such as `task.json:6:20 fields[0].fieldtype: "Dta" is not allowed here.` */
export function formatProblem({ file, line, column, path, message }: Problem): string {
  const position = line ? `${file}:${line}:${column}` : file
  const keys = formatPath(path)
  return keys ? `${position} ${keys}: ${message}` : `${position}: ${message}`
}

/** Thrown when doctypes cannot be loaded. */
export class DoctypeError extends SetupError {
  override readonly name = 'DoctypeError'
  readonly problems: readonly Problem[]

  constructor(problems: readonly Problem[]) {
    const errors = problems.filter(isError)
    const count = errors.length === 1 ? 'an error' : `${errors.length} errors`
    super(`The doctypes have ${count}:\n${errors.map(formatProblem).join('\n')}`)
    this.problems = problems
  }
}
