/** The operators of a list's filter form and URL. The UI turns them into the server's filters. */
export const LIST_OPERATORS = [
  'equals',
  'not',
  'contains',
  'startsWith',
  'endsWith',
  'lt',
  'lte',
  'gt',
  'gte',
  'has',
  'empty',
  'filled',
] as const

export type ListOperator = (typeof LIST_OPERATORS)[number]

/** The sets of operators that several types share. */
export const OPERATORS_FOR = {
  text: ['contains', 'equals', 'not', 'startsWith', 'endsWith', 'empty', 'filled'],
  ordered: ['equals', 'not', 'gte', 'lte', 'gt', 'lt', 'empty', 'filled'],
  choice: ['equals', 'not', 'empty', 'filled'],
  container: ['has', 'empty', 'filled'],
  opaque: ['filled', 'empty'],
} as const satisfies Record<string, readonly ListOperator[]>
