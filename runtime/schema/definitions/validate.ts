import type { z } from 'zod'
import { offerChoices, show } from '../wording.ts'
import { DoctypeMeta } from './doctype.ts'
import { FieldMeta } from './field.ts'

/** One fault in a definition, with the keys and indexes that lead to it. */
export interface ValidationError {
  path: (string | number)[]
  message: string
}

/** The parsed definition, or else all its faults. */
export type ValidationResult<Value> =
  | { success: true; data: Value; errors: [] }
  | { success: false; data?: undefined; errors: ValidationError[] }

const TYPE_WORDS: Record<string, string> = {
  string: 'text in quotes',
  boolean: 'true or false',
  number: 'a number',
  int: 'a whole number',
  array: 'a list in [ ]',
  object: 'an object in { }',
  record: 'an object in { }',
}

const describeIssue: z.core.$ZodErrorMap = (issue) => {
  if (issue.input === undefined) return 'Required'
  if (issue.code === 'invalid_type') {
    const expected = TYPE_WORDS[issue.expected] ?? issue.expected
    return `Expected ${expected}, found ${show(issue.input)}.`
  }
  if (issue.code === 'invalid_value') {
    const choices = offerChoices(String(issue.input), issue.values.map(String))
    return `${show(issue.input)} is not allowed here.${choices}`
  }
  if (issue.code === 'too_small' && issue.origin !== 'number') return 'Must not be empty.'
  return undefined
}

/**
 * Zod reports the faults of every branch of a union. Only those of the branch that accepted the
 * value's type are kept, since that is the branch that the author meant.
 */
function flatten(issue: z.core.$ZodIssue, parent: ValidationError['path'] = []): ValidationError[] {
  const path = [...parent, ...(issue.path as ValidationError['path'])]
  if (issue.code !== 'invalid_union' || issue.errors.length === 0)
    return [{ path, message: issue.message }]
  const isWrongType = (inner: z.core.$ZodIssue): boolean =>
    inner.code === 'invalid_type' && inner.path.length === 0
  const meant = issue.errors.find((branch) => !branch.some(isWrongType)) ?? issue.errors[0]!
  return meant.flatMap((inner) => flatten(inner, path))
}

function validate<Value>(definition: z.ZodType<Value>, value: unknown): ValidationResult<Value> {
  const result = definition.safeParse(value, { error: describeIssue })
  if (result.success) return { success: true, data: result.data, errors: [] }
  return { success: false, errors: result.error.issues.flatMap((issue) => flatten(issue)) }
}

/**
 * Checks the shape of one field.
 *
 * @example
 * validateField({ fieldtype: 'Data' }).errors // [{ path: ['fieldname'], message: 'Required' }]
 */
export function validateField(value: unknown): ValidationResult<FieldMeta> {
  return validate(FieldMeta, value)
}

/**
 * Checks the shape of one doctype. `stonecrop check` also checks doctypes against each other.
 *
 * @example validateDoctype({ name: 'Task', fields: [] }).success // true
 */
export function validateDoctype(value: unknown): ValidationResult<DoctypeMeta> {
  return validate(DoctypeMeta, value)
}

/** Returns the field, or throws a `ZodError`. */
export function parseField(value: unknown): FieldMeta {
  return FieldMeta.parse(value, { error: describeIssue })
}

/** Returns the doctype, or throws a `ZodError`. */
export function parseDoctype(value: unknown): DoctypeMeta {
  return DoctypeMeta.parse(value, { error: describeIssue })
}
