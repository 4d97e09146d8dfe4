import { BROWSER_KEYS } from '../schema/keys/table.ts'

const META_FIELDS = [...BROWSER_KEYS, 'computeOrder', 'isChild', 'can', 'referrers'].join(' ')
const RESULT_FIELDS = 'success data error code fieldErrors'

const ROW_SET = { doctype: 'String!', filters: 'JSON', search: 'String' }
const ONE_RECORD = { doctype: 'String!', id: 'String!' }
const CALL = { doctype: 'String!', action: 'String!', requestId: 'String' }

const inParentheses = (items: string[]): string => (items.length > 0 ? `(${items.join(', ')})` : '')

/**
 * Writes an operation on one root field. Each argument is a variable of the same name, and the
 * field has the alias `result`.
 *
 * @param variables the GraphQL type of each variable, by name
 * @param selection empty for a field that gives a scalar
 */
function operation(
  field: string,
  variables: Record<string, string>,
  selection: string,
  kind = 'query',
): string {
  const names = Object.keys(variables)
  const definitions = inParentheses(names.map((name) => `$${name}: ${variables[name]}`))
  const args = inParentheses(names.map((name) => `${name}: $${name}`))
  const selectionSet = selection ? ` { ${selection} }` : ''
  return `${kind}${definitions} { result: ${field}${args}${selectionSet} }`
}

export const META = operation('stonecropMeta', { doctype: 'String!' }, META_FIELDS)
export const ALL_META = operation('stonecropAllMeta', {}, META_FIELDS)
export const SUMMARIES = operation(
  'stonecropAllMeta',
  {},
  'slug label description isChild singleton can states',
)
export const ME = operation('stonecropMe', {}, 'id name roles rules')
export const RECORD = operation('stonecropRecord', { ...ONE_RECORD, options: 'JSON' }, 'data')
export const ACTIONS = operation('stonecropRecord', { ...ONE_RECORD, options: 'JSON' }, 'actions')
export const RECORDS = operation(
  'stonecropRecords',
  { ...ROW_SET, orderBy: 'String', limit: 'Int', offset: 'Int', after: 'String', options: 'JSON' },
  'data hasMore cursor',
)
export const COUNT = operation('stonecropRecords', ROW_SET, 'count')
export const AGGREGATE = operation(
  'stonecropAggregate',
  { ...ROW_SET, groupBy: '[String!]', metrics: '[String!]!' },
  '',
)
export const SEARCH = operation(
  'stonecropSearch',
  { text: 'String!', doctypes: '[String!]', limit: 'Int' },
  'doctype id title',
)
export const HISTORY = operation(
  'stonecropHistory',
  { ...ONE_RECORD, limit: 'Int', offset: 'Int' },
  'at user action changes',
)
export const ACTION = operation(
  'stonecropAction',
  { ...CALL, args: 'JSON' },
  RESULT_FIELDS,
  'mutation',
)
export const BULK_ACTION = operation(
  'stonecropBulkAction',
  { ...CALL, items: '[JSON!]!' },
  RESULT_FIELDS,
  'mutation',
)
export const CHANGES = operation(
  'stonecropChangesOf',
  { doctypes: '[String!]!' },
  'doctype id action',
  'subscription',
)
