/** Why a request was refused, or `INTERNAL` if it failed unexpectedly. */
export type ErrorCode =
  | 'VALIDATION'
  | 'NOT_FOUND'
  | 'FORBIDDEN'
  | 'UNAUTHENTICATED'
  | 'CONFLICT'
  | 'STATE'
  | 'IN_USE'
  | 'LIMIT'
  | 'INTERNAL'

export const HTTP_STATUS: Readonly<Record<ErrorCode, number>> = {
  VALIDATION: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  CONFLICT: 409,
  STATE: 409,
  IN_USE: 409,
  LIMIT: 400,
  INTERNAL: 500,
}

/** Messages by field path, such as `items.2.qty`. */
export type FieldErrors = Record<string, string>

/**
 * A refusal whose message is safe to show to the caller.
 *
 * @example
 * throw new StonecropError('VALIDATION', 'The credit limit is used up.', {
 *   fieldErrors: { total: 'Too high.' },
 * })
 */
export class StonecropError extends Error {
  override readonly name = 'StonecropError'
  readonly code: ErrorCode
  readonly fieldErrors?: FieldErrors

  constructor(
    code: ErrorCode,
    message: string,
    options: ErrorOptions & { fieldErrors?: FieldErrors } = {},
  ) {
    super(message, options)
    this.code = code
    this.fieldErrors = options.fieldErrors
  }
}

/**
 * A fault in files, settings or the machine. Its message says all that the user needs, so it is
 * printed without a stack.
 */
export class SetupError extends Error {
  override readonly name: string = 'SetupError'
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}
