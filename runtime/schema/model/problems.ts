import { SetupError } from '../errors.ts'

/** Where something is written. */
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

  // Keyed, because a fault in an inherited field is found once for each heir.
  #add(problem: Problem): void {
    this.#problems.set(formatProblem(problem), problem)
  }
}

export const isError = (problem: Problem): boolean => problem.severity === 'error'

/** @example 'doctypes/task.json:6:20 fields[0].fieldtype: "Dta" is not allowed here. Did you mean "Data"?' */
export function formatProblem({ file, line, column, path, message }: Problem): string {
  const keys = path
    .map((key, index) => (typeof key === 'number' ? `[${key}]` : index > 0 ? `.${key}` : key))
    .join('')
  return `${file}${line ? `:${line}:${column}` : ''}${keys && ` ${keys}`}: ${message}`
}

/** Thrown when doctypes cannot be loaded. */
export class DoctypeError extends SetupError {
  override readonly name = 'DoctypeError'
  readonly problems: readonly Problem[]

  constructor(problems: readonly Problem[]) {
    const errors = problems.filter(isError)
    super(
      `The doctypes have ${errors.length === 1 ? 'an error' : `${errors.length} errors`}:\n${errors.map(formatProblem).join('\n')}`,
    )
    this.problems = problems
  }
}
