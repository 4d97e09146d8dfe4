export const LOGIC_WORDS: readonly string[] = ['AND', 'OR', 'NOT']
export const QUANTIFIERS: readonly string[] = ['some', 'every', 'none']
export const OPERATOR_NAMES = [
  'equals',
  'not',
  'in',
  'notIn',
  'lt',
  'lte',
  'gt',
  'gte',
  'between',
  'contains',
  'startsWith',
  'endsWith',
  'search',
  'has',
] as const

export type OperatorName = (typeof OPERATOR_NAMES)[number]

export const isOperator = (name: string): boolean =>
  name === 'mode' || (OPERATOR_NAMES as readonly string[]).includes(name)

/** The path that a rule's value such as `"$user.team.id"` names on the caller. */
export function claimOf(value: unknown): string[] | undefined {
  return typeof value === 'string' && value.startsWith('$user.')
    ? value.split('.').slice(1)
    : undefined
}
