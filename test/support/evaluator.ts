// The query language on plain arrays, written for clarity and sharing nothing with the compiler.
import { kindOf, SHAPES } from './world.ts'

const OPERATORS = [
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
  'has',
  'mode',
]
const isPlainObject = (value) =>
  typeof value === 'object' && value !== null && !Array.isArray(value)
const comparable = (kind, value) =>
  value === null
    ? null
    : kind === 'money'
      ? Number(value)
      : kind === 'instant'
        ? Date.parse(value)
        : value

function passes(kind, stored, test, inheritsMode = false) {
  if (!isPlainObject(test)) return passes(kind, stored, { equals: test }, inheritsMode)
  const { mode, ...operators } = test
  const isInsensitive = mode === 'insensitive' || inheritsMode
  const form = (value) =>
    isInsensitive && value !== null ? value.toLowerCase() : comparable(kind, value)
  const value = kind === 'tags' ? (stored?.length ? stored : null) : form(stored)
  const ifFilled = (check) => (operand) => value !== null && check(operand)
  const checks = {
    equals: (operand) => value === form(operand),
    not: (operand) => !passes(kind, stored, operand, isInsensitive),
    in: (list) => list.map(form).includes(value),
    notIn: (list) => !list.map(form).includes(value),
    lt: ifFilled((operand) => value < form(operand)),
    lte: ifFilled((operand) => value <= form(operand)),
    gt: ifFilled((operand) => value > form(operand)),
    gte: ifFilled((operand) => value >= form(operand)),
    between: ifFilled(([from, to]) => value >= form(from) && value <= form(to)),
    contains: ifFilled((operand) => value.includes(form(operand))),
    startsWith: ifFilled((operand) => value.startsWith(form(operand))),
    endsWith: ifFilled((operand) => value.endsWith(form(operand))),
    has: ifFilled((operand) => value.includes(operand)),
  }
  return Object.entries(operators).every(([operator, operand]) => checks[operator](operand))
}

export const targetOf = (world, name, row, fieldname) =>
  world[SHAPES[name].one[fieldname]].find((target) => target.id === row[fieldname])

export function listOf(world, name, row, list) {
  const [target, backlink] = SHAPES[name].many[list]
  return world[target].filter((other) => other[backlink] === row.id)
}

export function matches(world, name, row, filter) {
  const { one, many } = SHAPES[name]
  return Object.entries(filter).every(([key, value]) => {
    const holds = (part) => matches(world, name, row, part)
    if (key === 'AND') return value.every(holds)
    if (key === 'OR') return value.some(holds)
    if (key === 'NOT') return !value.some(holds)
    if (many[key]) {
      const [[quantifier, inner]] = Object.entries(value)
      const results = listOf(world, name, row, key).map((other) =>
        matches(world, many[key][0], other, inner),
      )
      return quantifier === 'some'
        ? results.includes(true)
        : !results.includes(quantifier === 'none')
    }
    if (one[key] && isPlainObject(value) && !OPERATORS.includes(Object.keys(value)[0])) {
      const target = targetOf(world, name, row, key)
      return target !== undefined && matches(world, one[key], target, value)
    }
    return passes(kindOf(name, key), row[key] ?? null, value)
  })
}

/** The value at a dotted path, as [on the wire, for comparing]. */
export function valueAt(world, name, row, path) {
  const [first, ...rest] = path.split('.')
  if (rest.length === 0)
    return [row[first] ?? null, comparable(kindOf(name, first), row[first] ?? null)]
  const target = targetOf(world, name, row, first)
  return target ? valueAt(world, SHAPES[name].one[first], target, rest.join('.')) : [null, null]
}

/** An empty value counts as the greatest. The key breaks ties, in the direction of the last field. */
export function sorted(world, name, rows, order) {
  const terms = [...order, { path: 'id', descending: order.at(-1)?.descending }]
  return rows.toSorted((first, second) => {
    for (const { path, descending } of terms) {
      const [left, right] = [first, second].map((row) => valueAt(world, name, row, path)[1])
      if (left !== right)
        return (left === null || (right !== null && left > right) ? 1 : -1) * (descending ? -1 : 1)
    }
    return 0
  })
}
